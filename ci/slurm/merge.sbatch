#!/usr/bin/env bash
# The last job that submit.sh starts. Its arguments are those of `grader merge`.
#SBATCH --job-name=merge
#SBATCH --mem=1G
#SBATCH --time=10:00
exec "$GRADER" merge "$@"
