# Sourced by a script that has a function for each name in `steps`. Runs those that its arguments name, or all.
logs=target/$(basename "$0")

(($#)) || set -- "${steps[@]}"
for step; do
    [[ " ${steps[*]} " == *" $step "* ]] || { echo "No step '$step'. The steps: ${steps[*]}" >&2 && exit 2; }
done
scripts/setup
mkdir -p "$logs"
for step; do
    SECONDS=0
    "$step" 2>&1 | tee "$logs/$step.log"
    echo "Passed $step at $(git describe --always --dirty) in $SECONDS s." | tee -a "$logs/$step.log"
done
