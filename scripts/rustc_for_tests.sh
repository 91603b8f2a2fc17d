#!/bin/sh
# Stands before rustc in scripts/test.sh. The tests' own code, and their second copy of the library, take far longer
# to optimise than that would save. The program that they run is built as a user's is.
case " $* " in
*" --test "*) exec "$@" -C opt-level=1 ;;
*) exec "$@" ;;
esac
