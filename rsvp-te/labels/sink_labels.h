// The labels of a design's sink trees: merging LSPs, with a binding label at each source.
#pragma once

#include "rsvp-te/labels/merged_labels.h"
#include "rsvp-te/model/design.h"

namespace swb {

/// By demand: the entry of its binding label, whose `in` is `none` if it has no labels.
/// `old` has each demand's earlier binding label, or `none`. Throws InputError if a router has no label left.
Vec<LabelEntry> labelDesign(Memory& memory, MergedLabels& merged, const Brief& brief, const Design& design,
                            std::span<const Label> old);

}  // namespace swb
