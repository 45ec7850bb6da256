// Writes the lists of names that all parts of a Plan message have.
#include "plugin/messages_out.h"

namespace swb {

void measurePath(const Topology& topology, Path path, Size& size) {
  size.addWords(path.size());
  for (const ArcId arc : path) size.addText(topology.link(arc).name);
}

void writePath(const Topology& topology, Path path, capnp::List<capnp::Text>::Builder out) {
  for (unsigned i = 0; i < path.size(); ++i) out.set(i, textOf(topology.link(path[i]).name));
}

void measureLinks(const Topology& topology, std::span<const LinkId> links, Size& size) {
  size.addWords(links.size());
  for (const LinkId link : links) size.addText(topology.links()[link].name);
}

void writeLinks(const Topology& topology, std::span<const LinkId> links, capnp::List<capnp::Text>::Builder out) {
  for (unsigned i = 0; i < links.size(); ++i) out.set(i, textOf(topology.links()[links[i]].name));
}

void measureFailures(const Topology& topology, std::span<const Failure> failures, Size& size) {
  size.addWords(failures.size());
  for (const Failure failure : failures) size.addText(Text().add(FailureName{topology, failure}).view());
}

void writeFailures(const Topology& topology, std::span<const Failure> failures, capnp::List<capnp::Text>::Builder out) {
  for (unsigned i = 0; i < failures.size(); ++i)
    out.set(i, textOf(Text().add(FailureName{topology, failures[i]}).view()));
}

}  // namespace swb
