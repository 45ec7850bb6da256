#include "tests/system/books.h"

#include "plugin/handle.h"

namespace swb::test {

Books booksOf(switchback::Engine& engine, const Cabling& cabling) {
  const Plan* plan = engine.get()->engine.adoptedPlan();
  if (plan == nullptr) return {};
  const Ledger& ledger = plan->ledger();
  const FailureModel failures(*std::pmr::new_delete_resource(), plan->topology(), plan->options());
  const std::vector<double> zeros(2 * cabling.links().size());
  Books books{zeros, zeros, {}, plan->options().nodeFailures, plan->options().oneWayFailures};
  for (const ArcId arc : plan->topology().graph().arcs()) {
    Wire wire = cabling.wireOf(plan->topology().link(arc).name);
    if (cabling.sender(wire) != plan->topology().node(plan->topology().graph().tail(arc)).name[0]) ++wire;
    books.working[wire] = ledger.working(arc).mbps();
    books.worst[wire] = (ledger.working(arc) + ledger.spare(arc)).mbps();
    books.cells.insert(books.cells.end(), {ledger.working(arc).bits(), ledger.spare(arc).bits()});
    for (std::size_t failure = 0; failure < failures.size(); ++failure)
      books.cells.push_back(ledger.shift(arc, idAt<FailureId>(failure)).bits());
  }
  return books;
}

}  // namespace swb::test
