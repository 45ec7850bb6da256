// Writes the prices of a Plan message.
#include "plugin/messages_out.h"

namespace swb {
namespace {

namespace schema = switchback::schema;

/// Below this part of the highest, a price is the solver's rounding.
constexpr double kPriceNoise = 1e-6;

template <class Visit>
void forEachPrice(const LinkPrices& prices, const Visit& visit) {
  const double noise = prices.empty() ? 0 : kPriceNoise * std::ranges::max(prices);
  for (const LinkId link : prices.ids()) {
    if (prices[link] > std::max(noise, 0.0)) visit(link);
  }
}

unsigned countPrices(const LinkPrices& prices) {
  unsigned found = 0;
  forEachPrice(prices, [&](LinkId) { ++found; });
  return found;
}

bool hasPrices(const PlanPrices& prices) {
  return !prices.revenue.empty() || !prices.theta.empty() || !prices.saving.empty();
}

}  // namespace

void measurePrices(const Plan& plan, Size& size) {
  const PlanPrices& all = plan.prices();
  if (!hasPrices(all)) return;
  size.addStructs<schema::Prices>(1);
  for (const LinkPrices* prices : {&all.revenue, &all.theta, &all.saving}) {
    size.addStructs<schema::Prices::Price>(countPrices(*prices));
    forEachPrice(*prices, [&](LinkId link) { size.addText(plan.topology().links()[link].name); });
  }
}

void writePrices(const Plan& plan, schema::Plan::Builder whole) {
  const PlanPrices& all = plan.prices();
  if (!hasPrices(all)) return;
  auto out = whole.initPrices();
  out.setSettled(all.settled);
  const auto write = [&](const LinkPrices& prices, auto init) {
    if (prices.empty()) return;
    auto list = (out.*init)(countPrices(prices));
    unsigned next = 0;
    forEachPrice(prices, [&](LinkId link) {
      list[next].setLink(textOf(plan.topology().links()[link].name));
      list[next++].setPrice(prices[link]);
    });
  };
  write(all.revenue, &schema::Prices::Builder::initRevenue);
  write(all.theta, &schema::Prices::Builder::initTheta);
  write(all.saving, &schema::Prices::Builder::initSaving);
}

}  // namespace swb
