#pragma once

#include "plugin/engine.h"

/// What the host's pointer leads to.
struct swb_engine {
  explicit swb_engine(const swb_config& settings)
      : config(settings), memory(config, sizeof(swb_engine)), engine(memory, config) {
    // The engine has its own copies.
    config.router = nullptr;
    config.rsvp = nullptr;
  }

  swb_config config;
  swb::HostMemory memory;
  swb::Engine engine;
  swb::Text error;
  bool inCall = false;
};
