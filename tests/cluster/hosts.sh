#!/usr/bin/env bash
# Runs a job across three hosts, over TCP, with only rank 0 able to see the files. The hosts are
# network namespaces on a private bridge. Usage: hosts.sh BINARY (built with Open MPI)
# shellcheck source=tests/cluster/common.sh
source "$(dirname "$0")/common.sh"
isolate "$@"
tsdpa=$(realpath "$1")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work"/files{,.2,.3}

# From the range set aside for tests of networks. Nothing routes to or from it.
subnet=198.18.0
mount -t tmpfs private /run
ip link add bridge type bridge
ip address add $subnet.1/24 dev bridge
ip link set bridge up
for host in 2 3; do
    ip netns add $subnet.$host
    ip link add link$host type veth peer name eth0 netns $subnet.$host
    ip link set link$host master bridge up
    ip -n $subnet.$host address add $subnet.$host/24 dev eth0
    ip -n $subnet.$host link set eth0 up
    ip -n $subnet.$host link set lo up
done

# Stands in for ssh. On the other hosts, the folder of files has only copies of what is in $HIDDEN.HOST.
cat >"$work/login" <<'LOGIN'
#!/bin/sh
host=$1
shift
exec ip netns exec "$host" unshare --uts --mount sh -ec \
    "hostname host${host##*.}; mount -t tmpfs hidden \"\$HIDDEN\"
    cp -a \"\$HIDDEN.${host##*.}/.\" \"\$HIDDEN\"; $*"
LOGIN
chmod +x "$work/login"
export HIDDEN=$work/files
across_hosts() {
    "${mpirun[@]}" -n 6 --host $subnet.1:2,$subnet.2:2,$subnet.3:2 \
        --mca plm_rsh_agent "$work/login" --mca plm_rsh_no_tree_spawn 1 \
        --mca pml ob1 --mca btl tcp,self --mca btl_tcp_if_include $subnet.0/24 \
        --mca oob_tcp_if_include $subnet.0/24 "$@" </dev/null
}
bytes_to_host() {
    ip netns exec "$subnet.$1" cat /sys/class/net/eth0/statistics/rx_bytes
}

network=$work/files/net.max
"$tsdpa" generate rlg --rows 16 --columns 600 -o "$network"
# shellcheck disable=SC2016 # for the shell of each rank
across_hosts sh -c 'if [ -e "$1" ]; then hostname; fi' sh "$network" | sort -u >"$work/seen"
[[ $(<"$work/seen") == localhost ]] || fail "the network is visible on $(<"$work/seen")"

for algorithm in tsdpa tsdpa-mh; do
    before=$(bytes_to_host 3)
    solution=$work/files/$algorithm.json
    across_hosts -x TSDPA_PIECE_BYTES=50000 "$tsdpa" "$network" --algorithm $algorithm \
        --flows --cut -o "$solution"
    expect "$solution" '"ranks": ?6'
    "$tsdpa" verify "$network" "$solution" >/dev/null
    pass "$algorithm across three hosts"
done
# The last host held a third of 28,800 arcs, which cannot travel in 8 bytes each.
(($(bytes_to_host 3) - before > 76800)) || fail "the regions did not cross the network"

status=0
across_hosts "$tsdpa" "$network" --load distributed 2>"$work/log" || status=$?
((status == 2)) || fail "slices of a file that other hosts lack: exit code $status"
expect "$work/log" '^tsdpa: .*net\.max'
pass "slices of a file that other hosts lack are refused"

# Local copies with one length and one date. The stale one differs in a capacity of the cut.
for format in max h5; do
    for version in fresh:5 stale:4; do
        printf 'p max 3 2\nn 1 s\nn 3 t\na 1 2 9\na 2 3 %s\n' "${version#*:}" >"$work/text.max"
        "$tsdpa" convert -q "$work/text.max" "$work/${version%:*}.$format"
    done
    touch -r "$work/fresh.$format" "$work/stale.$format"
    copy=copy.$format
    for folder in "$work"/files{,.2,.3}; do
        cp -p "$work/fresh.$format" "$folder/$copy"
    done
    across_hosts "$tsdpa" "$work/files/$copy" --load distributed >"$work/out"
    expect "$work/out" '^s 5$'

    cp -p "$work/stale.$format" "$work/files.3/$copy"
    status=0
    across_hosts "$tsdpa" "$work/files/$copy" --load distributed 2>"$work/log" || status=$?
    ((status == 2)) || fail "slices of a stale copy: exit code $status"
    expect "$work/log" "^tsdpa: .*$copy: rank 4's copy differs"
    pass "equal copies of a .$format file are sliced, and a stale one is refused"
done

# Large enough to be sliced unasked.
"$tsdpa" generate rlg --rows 8 --columns 42000 --seed 1 -o "$work/files/long.h5"
"$tsdpa" generate rlg --rows 8 --columns 42000 --seed 2 -o "$work/files.3/long.h5"
cp "$work/files/long.h5" "$work/files.2/"
across_hosts "$tsdpa" "$work/files/long.h5" >"$work/out"
expect "$work/out" "^$("$tsdpa" "$work/files/long.h5" | grep '^s ')$"
pass "rank 0 reads alone if another host's copy is stale"
