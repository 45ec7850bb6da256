// What the readers of other programs' files make of them, before it becomes a Network message.
#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "tools/formats/input_error.h"
#include "tools/formats/json_reader.h"

namespace swb::tools {

/// Where an item was read. The name outlives it.
struct Spot {
  const std::string* file = nullptr;
  uint32_t line = 0;

  [[noreturn]] void fail(const std::string& cause) const { throw InputError(*file, line, cause); }
  [[nodiscard]] std::string says(const std::string& text) const { return InputError(*file, line, text).what(); }
};

struct Sketch {
  struct Node {
    Spot spot;
    std::string name;
    bool pseudonode = false;
    std::string address{};
    std::optional<double> x{};
    std::optional<double> y{};
  };
  /// One direction of a link.
  struct Way {
    std::optional<double> capacity{};
    double metric = 1;
    std::string address{};  ///< Of the end that it leaves.
  };
  struct Link {
    Spot spot;
    std::string name;  ///< If it is empty, the link is named after its ends.
    std::string a;
    std::string b;
    Way forward{};
    Way reverse{};
    std::vector<std::string> srlgs{};
    uint32_t adminGroups = 0;
    bool onlyAAdvertises = false;
  };
  struct Lsp {
    Spot spot;
    std::string name;  ///< Likewise.
    std::string from;
    std::string to;
    double bandwidth = 0;
    std::optional<double> revenue{};
    std::string prefix{};
  };
  struct Site {
    Spot spot;
    std::string node;
    double ingress = 0;
    double egress = 0;
  };

  /// The nodes of the files before this one, in their order.
  std::vector<std::string> knownNodes;
  std::vector<Node> nodes;
  std::vector<Link> links;
  std::vector<Lsp> lsps;
  std::vector<Site> sites;
};

/// Joins opposite arcs into links, in their order, but each to one that is alike if such is left. An arc that is left
/// over has no capacity the other way.
void addArcs(Sketch& sketch, std::vector<Sketch::Link> arcs, const Warn& warn);

/// For a file whose links are full duplex. It is refused if it lists each of them in both directions, and gets a
/// warning if it so lists some.
void checkListedOnce(const std::vector<Sketch::Link>& links, const Warn& warn);

/// A name that more than one node has gets the node's id after it, and a node with no name gets its id.
std::vector<std::string> distinctNames(const std::vector<std::pair<std::string, std::string>>& idsAndNames);

}  // namespace swb::tools
