#pragma once

#include <switchback/switchback.capnp.h>

#include "tools/formats/network_file.h"
#include "tools/import/sketch.h"

namespace swb::tools {

/// Gathers sketches into one Network message, and remembers where each item came from.
class Assembly {
 public:
  /// `capacity` is for the links that have none.
  Assembly(std::optional<double> capacity, const Warn& warn);

  /// Before any sketch.
  void start(const NetworkFile& file);
  [[nodiscard]] Sketch startSketch() const;
  void add(const Sketch& sketch, const std::string& file);

  [[nodiscard]] switchback::schema::Network::Reader network() const { return network_.asReader(); }
  NetworkFile finish() &&;

 private:
  void warnOfRepeats(const std::vector<Sketch::Link>& links) const;
  void addLinks(const std::vector<Sketch::Link>& links);
  void addLsps(const std::vector<Sketch::Lsp>& lsps);
  template <class Items>
  void notePlaces(const char* list, const Items& items);

  std::optional<double> capacity_;
  const Warn& warn_;
  capnp::MallocMessageBuilder message_;
  switchback::schema::Network::Builder network_;
  NetworkFile::Places places_;
};

}  // namespace swb::tools
