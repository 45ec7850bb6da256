#include "rsvp-te/protect/rejection.h"

namespace swb {

bool Rejection::certain() const {
  switch (cause) {
    case Cause::exposed:
    case Cause::noPath:
    case Cause::affinity:
    case Cause::overload:
    case Cause::skippedLink:
    case Cause::brokenPath:
      return true;
    default:
      return false;
  }
}

void Rejection::describe(const Topology& topology, Text& text) const {
  const FailureName failureName{topology, failure};
  switch (cause) {
    case Cause::none:
      break;
    case Cause::capacity:
      text.add(ArcName{topology, arc}, " lacks ", missing);
      if (failure.kind == Failure::Kind::none) {
        text.add(" with no failure");
      } else {
        text.add(" in failure ", failureName);
      }
      if (hop != ArcId::none) text.add(", for the backup of ", ArcName{topology, hop});
      break;
    case Cause::exposed:
      text.add("it would be exposed to ", failureName, ": the topology has no such backup for ",
               ArcName{topology, hop});
      break;
    case Cause::bypassLimit:
      text.add(ArcName{topology, hop}, " has all the bypasses that it may, and none meets this LSP's constraints");
      break;
    case Cause::noPath:
      text.add("no path that meets its constraints joins its head to its tail");
      break;
    case Cause::affinity:
      text.add("its admin groups rule out link ", Quoted{topology.link(arc).name}, " of its path");
      break;
    case Cause::overload:
      text.add("its path crosses the overloaded router ", Quoted{topology.node(node).name});
      break;
    case Cause::skippedLink:
      text.add("link ", Quoted{topology.link(arc).name}, " of its path is skipped: ", topology.skipReason(linkOf(arc)));
      break;
    case Cause::brokenPath:
      text.add("the topology has changed under it: ");
      break;
    case Cause::prefixTaken:
      text.add("another LSP from its head has its prefix");
      break;
    case Cause::noLabel:
      text.add("router ", Quoted{topology.node(node).name}, " has no free label");
      break;
    case Cause::notChosen:
      text.add("the method's rounding left it out");
      break;
    case Cause::cancelled:
      text.add("planning was cancelled before its turn");
      break;
  }
}

}  // namespace swb
