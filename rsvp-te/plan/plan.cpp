#include "rsvp-te/plan/plan.h"

#include "rsvp-te/labels/spread.h"
#include "rsvp-te/model/limits.h"

namespace swb {

double Lsp::part() const { return carried() ? request.part(totalOf(outcome.routes)) : 0; }

double Lsp::usablePart() const { return carried() ? request.part(Spread(outcome.routes).rate()) : 0; }

Plan::Books::Books(Memory& memory, const Topology& topology, const Options& options)
    : failures(memory, topology, options),
      ledger(memory, topology, failures.size()),
      protector(memory, topology, failures, options, ledger),
      verifier(memory, topology, options) {}

Plan::Plan(Memory& memory, SharedTopology topology, const PlanSettings& settings, const Plan* old)
    : pool_(memory),
      topology_(std::move(topology)),
      options_(settings.options),
      labels_(pool_, *topology_,
              {settings.labels, topology_->findNode(settings.router), options_.scheme == Scheme::facility},
              old != nullptr ? &old->labels_ : nullptr),
      merged_(pool_, *topology_, labels_),
      lsps_(pool_),
      prefixes_(pool_),
      demand_(pool_),
      vpns_(pool_),
      asked_(pool_) {}

const Lsp* Plan::find(std::string_view name) const {
  const auto found = lsps_.find(name);
  return found == lsps_.end() ? nullptr : &found->second;
}

double Plan::revenue() const {
  double sum = 0;
  for (const auto& [name, lsp] : lsps_) sum += lsp.part() * lsp.request.revenue();
  return sum;
}

double Plan::upperBound() const {
  double offered = 0;
  for (const auto& [name, lsp] : lsps_) offered += lsp.request.revenue();
  // The two sums round differently where the bound is tight.
  return std::max(std::min(bounds_.upper, offered), revenue());
}

void Plan::describe(const Lsp& lsp, Text& text) const {
  lsp.outcome.rejection.describe(*topology_, text);
  if (lsp.outcome.rejection.cause != Rejection::Cause::brokenPath) return;
  Demand demand(lsps_.get_allocator().memory());
  lsp.request.resolve(*topology_, options_.routePrimaries, demand, text);
}

void Plan::verifyAlone(std::string_view name, const Demand& demand, const Outcome& outcome) {
  Text violation;
  Verifier& verifier = books_->verifier;
  const auto valid = [&](const Route& route) {
    return verifier.checkShape(demand, route, violation) &&
           verifier.checkExposure(demand, route, outcome.exposedTo, violation);
  };
  if (!verifier.checkRates(demand, outcome.routes, violation) || !std::ranges::all_of(outcome.routes, valid)) {
    throw InternalError("the plan failed verification: LSP ", Quoted{name}, ": ", violation);
  }
}

Rejection Plan::admit(const LspSpec& spec, Follower& follower) {
  const Place place{"lsp", Place::kAlone, spec.name};
  Lsp fresh(pool_, Request(pool_, place, spec));
  if (Text why; !fresh.request.resolve(*topology_, options_.routePrimaries, demand_, why)) throw InputError(place, why);
  fresh.head = demand_.from;
  const auto found = lsps_.find(spec.name);
  Lsp* slot = found == lsps_.end() ? nullptr : &found->second;
  if (slot == nullptr && lsps_.size() >= kMaxLsps) throw InputError(place, "there are already ", kMaxLsps, " LSPs");
  if (const auto& prefix = fresh.request.prefix()) {
    const auto owner = prefixes_.find(PrefixKey(fresh.head, *prefix));
    if (owner != prefixes_.end() && owner->second != slot) return {Rejection::Cause::prefixTaken};
  }

  Protector& protector = books_->protector;
  const Lsp* old = slot != nullptr && slot->carried() ? slot : nullptr;
  if (old != nullptr) protector.suspend(old->outcome.routes);
  Undo resume([&] {
    if (old != nullptr) protector.resume(old->outcome.routes);
  });
  const Route* widest =
      old != nullptr ? &*std::ranges::max_element(old->outcome.routes, {}, &Route::bandwidth) : nullptr;
  if (!protector.admit(demand_, widest, fresh.outcome)) return fresh.outcome.rejection;
  // No sweep here: the old route's bypasses must still be there to resume.
  Undo unreserve([&] { protector.suspend(fresh.outcome.routes); });

  const std::optional<LabelledLsp> before = old != nullptr ? std::optional(old->labelled()) : std::nullopt;
  const LabelledLsp* previous = before ? &*before : nullptr;
  labels_.mark();
  Undo rewind([&] { labels_.rewind(); });
  const NodeId full = labels_.assign(fresh.outcome.routes, previous, fresh.labels);
  if (full != NodeId::none) return {.cause = Rejection::Cause::noLabel, .node = full};
  Undo unlabel([&] { labels_.release(fresh.labelled(), previous); });

  commit(spec.name, fresh, slot, follower);
  unlabel.dismiss();
  rewind.dismiss();
  unreserve.dismiss();
  resume.dismiss();
  return {};
}

void Plan::commit(std::string_view name, Lsp& fresh, Lsp* slot, Follower& follower) {
  const Lsp* old = slot != nullptr && slot->carried() ? slot : nullptr;
  Verifier& verifier = books_->verifier;
  verifyAlone(name, demand_, fresh.outcome);
  const Route& route = fresh.outcome.routes.front();
  const std::span<const Route> replaced = old != nullptr ? old->outcome.routes : std::span<const Route>();
  verifier.add(route);
  for (const Route& gone : replaced) verifier.remove(gone);
  Undo uncount([&] {
    for (const Route& gone : replaced) verifier.add(gone);
    verifier.remove(route);
  });
  if (Text violation; !verifier.checkAround(route, violation)) {
    throw InternalError("the plan failed verification: LSP ", Quoted{name}, ": ", violation);
  }

  // The new entries are made apart, so that nothing can fail once the first is in.
  Map<String, Lsp> newLsp(pool_);
  Map<PrefixKey, const Lsp*> newPrefix(pool_);
  if (slot == nullptr)
    slot = &newLsp.try_emplace(String(name, pool_), pool_, Request(pool_, fresh.request)).first->second;
  if (const auto& prefix = fresh.request.prefix()) newPrefix.emplace(PrefixKey(fresh.head, *prefix), slot);
  follower.prepare(old, &fresh);
  uncount.dismiss();

  if (old != nullptr) {
    const LabelledLsp staying = fresh.labelled();
    labels_.release(old->labelled(), &staying);
    books_->protector.forget(old->outcome.routes);
    dropPrefix(*old);
  }
  books_->protector.settle(fresh.outcome.routes);
  follower.follow();
  bounds_ = {bounds_.upper + fresh.request.revenue()};
  *slot = std::move(fresh);
  if (!newLsp.empty()) lsps_.insert(newLsp.extract(newLsp.begin()));
  if (!newPrefix.empty()) prefixes_.insert(newPrefix.extract(newPrefix.begin()));
}

bool Plan::remove(std::string_view name, Follower& follower) {
  const auto found = lsps_.find(name);
  if (found == lsps_.end()) return false;
  if (const Lsp& lsp = found->second; lsp.carried()) {
    follower.prepare(&lsp, nullptr);
    books_->protector.release(lsp.outcome.routes);
    for (const Route& route : lsp.outcome.routes) books_->verifier.remove(route);
    labels_.release(lsp.labelled(), nullptr);
    dropPrefix(lsp);
    follower.follow();
  }
  lsps_.erase(found);
  bounds_.unprotected.reset();
  return true;
}

void Plan::keepMemoryFor(std::size_t lsps) {
  // Enough for an LSP of about ten hops with its backups.
  constexpr std::size_t kBytesPerLsp = 1536;
  pool_.reserve(lsps * kBytesPerLsp);
}

void Plan::dropPrefix(const Lsp& lsp) {
  if (const auto& prefix = lsp.request.prefix()) prefixes_.erase(PrefixKey(lsp.head, *prefix));
}

}  // namespace swb
