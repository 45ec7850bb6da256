#pragma once

#include "rsvp-te/hose/problem.h"
#include "rsvp-te/model/link_prices.h"
#include "solver-lite/crew.h"
#include "solver-lite/progress.h"

namespace swb {

/// Finds routes and detours with the largest theta that the method can. Whenever it is told to stop, or its time is up,
/// they are valid. It starts from what still serves of `previous`, whose lost arcs and nodes are `none`.
/// The result is in `memory`, and all else in `scratch`.
HoseRouting planHose(Memory& memory, Memory& scratch, const HoseProblem& problem, const HoseOptions& options,
                     const HoseRouting* previous, Crew& crew, Progress& progress, PlanPrices* prices = nullptr);

}  // namespace swb
