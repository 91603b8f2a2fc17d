# From the summary.json of a case on one rank and on more, in that order, prints as Markdown what each rank has spent,
# and a model of larger jobs that is built on the last run. docs/performance.md describes it.
#
# None of this reads the wall clock, so it holds with more ranks than cores.
BEGIN {
    latency = 2e-6
    bandwidth = 12.5e9 / 64
    printf "| Ranks | Seconds outside MPI, all ranks | Over one rank's | Busiest over mean | Most memory (MB) | Over mean |"
    print " Most sent (MB) | Sweep's critical path | Iterations |"
    print "|--:|--:|--:|--:|--:|--:|--:|--:|--:|"
}

FNR == 1 {
    report()
    ranks = 0
    split("", sum)
    split("", most)
}

# A boundary's loads are indented further, and may have any name.
/^  "/ { run[key()] = $2 + 0 }

/^  "ranks"/, /^  \]/ {
    ranks += key() == "seconds_outside_mpi"
    sum[key()] += $2
    if ($2 + 0 > most[key()]) most[key()] = $2 + 0
}

function key(name) {
    name = $1
    gsub(/[":]/, "", name)
    return name
}

function report(work) {
    if (!ranks) return
    work = sum["seconds_outside_mpi"]
    if (ranks == 1) alone = work
    imbalance = most["seconds_outside_mpi"] * ranks / work
    printf "| %d | %.1f | %s | %.2f | %.0f | %.2f | %.1f | %s | %d |\n", ranks, work, \
        alone ? sprintf("%.2f", work / alone) : "", imbalance, most["peak_memory"] / 1e6, \
        most["peak_memory"] * ranks / sum["peak_memory"], most["bytes_sent"] / 1e6, \
        run["critical_path"] ? sprintf("%.2f", run["critical_path"]) : "", run["iterations"]
}

# The seconds on `count` ranks, each of which has `share` times the cells of a rank of the last run.
function seconds(count, share, side, fixed, work, idle, network) {
    side = (count / ranks) ^ (1 / run["dimensions"])
    # What the ranks did beyond one rank's work is taken to stay, though much of it shrinks with their rims.
    fixed = (sum["seconds_outside_mpi"] > alone ? sum["seconds_outside_mpi"] - alone : 0) / ranks
    work = imbalance * (share * alone / ranks + fixed)
    # A pipeline takes longer to fill with each rank that it crosses.
    idle = share * sum["seconds_in_sweeps"] / ranks * (run["critical_path"] - 1) * side
    network = most["bytes_sent"] * share ^ (1 - 1 / run["dimensions"]) / bandwidth
    network += latency * (most["messages"] * side + 2 * most["collectives"] * log(count) / log(2))
    return work + idle + network
}

END {
    report()
    if (!alone || ranks < 2 || !run["critical_path"]) exit
    printf "\nA model, not a run:\n\n"
    printf "| Ranks | Seconds for these %d cells | Efficiency | Seconds for %d cells a rank | Efficiency |\n", \
        run["cells"], run["cells"] / ranks
    print "|--:|--:|--:|--:|--:|"
    for (count = 64; count <= 4096; count *= 4) {
        strong = seconds(count, ranks / count)
        weak = seconds(count, 1)
        printf "| %d | %.2f | %.0f%% | %.2f | %.0f%% |\n", count, strong, 100 * alone / count / strong, \
            weak, 100 * alone / ranks / weak
    }
}
