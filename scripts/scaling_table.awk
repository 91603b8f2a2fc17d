# Turns lines of "ranks,threads,<seconds of each phase>,total" into a CSV file (`csv`) and a
# Markdown table. Of the lines of one layout the first counts, and the first of all is the baseline.
#
# The cost of a phase is its core time over the baseline's whole core time, so that the costs of a
# layout add up to 1 / efficiency, and one that grows shows where the efficiency goes.
BEGIN {
    FS = ","
    phases = split("collision transport exchange reduction output", phase, " ")
    printf "ranks,threads,cores,seconds,speedup,ideal,efficiency" >csv
    printf "| Ranks | Threads | Seconds | Speed-up | Efficiency |"
    for (k = 1; k <= phases; k++) {
        printf ",%s_seconds,%s_cost", phase[k], phase[k] >csv
        printf " %s%s (s) |", toupper(substr(phase[k], 1, 1)), substr(phase[k], 2)
    }
    print "" >csv
    print "\n|--:|--:|--:|--:|--:|--:|--:|--:|--:|--:|"
}

!seen[$1, $2]++ {
    cores = $1 * $2
    seconds = $NF
    if (NR == 1) {
        base_cores = cores
        base_seconds = seconds
    }
    speedup = base_seconds / seconds
    ideal = cores / base_cores
    printf "%d,%d,%d,%g,%g,%g,%g", $1, $2, cores, seconds, speedup, ideal, speedup / ideal >csv
    printf "| %d | %d | %.3f | %.2f | %.0f%% |", $1, $2, seconds, speedup, 100 * speedup / ideal
    for (k = 1; k <= phases; k++) {
        printf ",%g,%g", $(k + 2), $(k + 2) * ideal / base_seconds >csv
        printf " %.3f |", $(k + 2)
    }
    print "" >csv
    print ""
}
