// Writes what the verifier has counted as a Loads message.
#include "plugin/messages_out.h"

namespace swb {
namespace {

namespace schema = switchback::schema;

class LoadsWriter {
 public:
  LoadsWriter(const Topology& topology, const Verifier& verifier) : topology_(topology), verifier_(verifier) {}

  Size measure() {
    Size size;
    size.addStructs<schema::Loads>(1);
    size.addWords(1 + outages().size());
    for (std::size_t i = 0; i < outages().size(); ++i) size.addText(nameOf(i));
    size.addStructs<schema::Loads::Direction>(topology_.graph().arcCount());
    for (const ArcId arc : topology_.graph().arcs()) {
      size.addText(topology_.link(arc).name);
      size.addText(senderOf(arc));
      size.addWords(1 + outages().of(arc).size() / 2);
      size.addStructs<schema::Loads::Change>(countChanges(arc));
    }
    return size;
  }

  void write(schema::Loads::Builder out) {
    auto failures = out.initFailures(count(outages().size()));
    for (unsigned i = 0; i < failures.size(); ++i) failures.set(i, textOf(nameOf(i)));
    unsigned present = 0;
    for (const ArcId arc : topology_.graph().arcs()) present += topology_.graph().present(arc) ? 1 : 0;
    auto directions = out.initDirections(present);
    unsigned next = 0;
    for (const ArcId arc : topology_.graph().arcs()) {
      if (topology_.graph().present(arc)) write(arc, directions[next++]);
    }
  }

 private:
  [[nodiscard]] const Outages& outages() const { return verifier_.outages(); }
  std::string_view nameOf(std::size_t outage) { return text_.set(FailureName{topology_, outages()[outage]}).view(); }
  [[nodiscard]] std::string_view senderOf(ArcId arc) const { return topology_.node(topology_.graph().tail(arc)).name; }

  [[nodiscard]] bool changes(ArcId arc, std::size_t outage) const {
    return verifier_.load(arc, outage) != verifier_.load(arc) && !outages().takesDown(outages()[outage], arc);
  }
  [[nodiscard]] unsigned countChanges(ArcId arc) const {
    unsigned found = 0;
    for (std::size_t outage = 0; outage < outages().size(); ++outage) found += changes(arc, outage) ? 1 : 0;
    return found;
  }

  void write(ArcId arc, schema::Loads::Direction::Builder out) const {
    out.setLink(textOf(topology_.link(arc).name));
    out.setFrom(textOf(senderOf(arc)));
    out.setCapacity(topology_.capacity(arc).mbps());
    out.setLoad(verifier_.load(arc).mbps());
    const std::span<const std::uint32_t> down = outages().of(arc);
    out.setDownIn(kj::arrayPtr(down.data(), down.size()));
    auto list = out.initChanges(countChanges(arc));
    for (unsigned outage = 0, next = 0; next < list.size(); ++outage) {
      if (!changes(arc, outage)) continue;
      list[next].setFailure(outage);
      list[next++].setLoad(verifier_.load(arc, outage).mbps());
    }
  }

  const Topology& topology_;
  const Verifier& verifier_;
  Text text_;
};

}  // namespace

Owned<swb_message> writeLoads(Memory& memory, const Topology& topology, const Verifier& verifier,
                              std::string_view violation) {
  LoadsWriter writer(topology, verifier);
  Size size = writer.measure();
  size.addText(violation);
  MessageOut message(memory, size);
  auto loads = message.root<schema::Loads>();
  if (!violation.empty()) loads.setViolation(textOf(violation));
  writer.write(loads);
  return message.finish();
}

}  // namespace swb
