// A reader for each format. All throw InputError. An Input or a document must outlive the sketch.
#pragma once

#include "tools/formats/json_document.h"
#include "tools/import/sketch.h"

namespace swb::tools {

void readFrrTed(const JsonDocument& document, Sketch& sketch, const Warn& warn);
void readNodeLink(const JsonDocument& document, Sketch& sketch, const Warn& warn);
void readGraphMl(const Input& input, Sketch& sketch, const Warn& warn);
void readGml(const Input& input, Sketch& sketch, const Warn& warn);
void readPyntm(const Input& input, Sketch& sketch, const Warn& warn);
/// A graph, or demands between the known nodes.
void readRepetita(const Input& input, Sketch& sketch, const Warn& warn);
/// Links, LSPs or sites, as its columns tell.
void readSpreadsheet(const Input& input, Sketch& sketch, const Warn& warn);

}  // namespace swb::tools
