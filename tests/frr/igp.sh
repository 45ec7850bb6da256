#!/bin/bash
# Usage: igp.sh FRR_ROOT ospf|isis PROGRAM [ARG...]
# Runs the program beside four FRR routers in a full mesh, with the addresses of tests/tools/daemon/mock_site.cpp.
# It must be the first process of new mount, network and PID namespaces, so that all ends with it. It exits with 75
# if FRR never lists every link.
set -euo pipefail
(($$ == 1))
frr=$1
export SWITCHBACK_IGP=$2 PATH=$frr/usr/lib/frr:$PATH:/usr/sbin
libraries=("$frr"/usr/lib/*/frr)
export LD_LIBRARY_PATH=${libraries[0]}

mount -t tmpfs none /run
mount -t tmpfs none /var/tmp
# FRR wants its user in this group.
printf 'root:x:0:\nfrrvty:x:0:root\n' >/run/group
mount --bind /run/group /etc/group

routers=(A B C D)
number() { printf %d "'$1"; }
for router in "${routers[@]}"; do
  ip netns add "$router"
  ip -n "$router" link set lo up
  ip -n "$router" address add "192.168.0.$(number "$router")/32" dev lo
  mkdir -p "/run/frr/$router"
done

for link in AB AC AD BC BD CD; do
  ip link add name "$link" netns "${link:0:1}" type veth peer name "$link" netns "${link:1:1}"
  subnet=10.$(number "${link:0:1}").$(number "${link:1:1}")
  for end in 0 1; do
    router=${link:end:1}
    ip -n "$router" address add "$subnet.$((end + 1))/30" dev "$link"
    ip -n "$router" link set "$link" up
    # In bytes a second: 80 of 100 Mbit/s may be reserved.
    printf '%s\n' "interface $link" link-params enable 'metric 10' 'max-bw 1.25e7' 'max-rsv-bw 1e7' exit-link-params \
      >>"/run/frr/$router/zebra.conf"
    printf '%s\n' "interface $link" 'ip ospf area 0' 'ip ospf network point-to-point' 'ip ospf hello-interval 1' \
      'ip ospf dead-interval 10' >>"/run/frr/$router/ospfd.conf"
    printf '%s\n' "interface $link" 'ip router isis 1' 'isis network point-to-point' 'isis hello-interval 1' \
      >>"/run/frr/$router/isisd.conf"
  done
done

for router in "${routers[@]}"; do
  id=192.168.0.$(number "$router") folder=/run/frr/$router
  printf '%s\n' 'router ospf' "ospf router-id $id" 'capability opaque' 'mpls-te on' "mpls-te router-address $id" \
    >>"$folder/ospfd.conf"
  printf '%s\n' "hostname $router" 'router isis 1' "net 49.0000.0000.0000.00$(number "$router").00" 'is-type level-2-only' \
    'lsp-gen-interval 1' 'spf-interval 1' 'mpls-te on' "mpls-te router-address $id" >>"$folder/isisd.conf"
  for daemon in zebra "${SWITCHBACK_IGP}d"; do
    ip netns exec "$router" "$daemon" -d -N "$router" -u root -g root -P 0 -f "$folder/$daemon.conf" 2>>/run/frr/log ||
      { cat /run/frr/log >&2 && exit 1; }
    sleep 1
  done
done

until (($(python3 tests/frr/ted.py 2>/dev/null | grep -c '"remote-vertex-id"') == 12)); do
  if ((SECONDS > 70)); then
    echo "FRR has not learnt all links:" >&2
    cat /run/frr/log >&2
    exit 75
  fi
  sleep 1
done
"${@:3}"
