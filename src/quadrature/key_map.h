#pragma once

#include <cstdint>
#include <vector>

namespace gpp {

// A number for each of some keys, whose high bits must be well mixed.
class KeyMap {
 public:
  static constexpr int kUnknown = -2;

  // The number that `key` has, which is kUnknown if the key is new. The
  // reference lasts until the next call, and must be set before that.
  int& operator[](std::uint64_t key) {
    if (2 * used_ >= slots_.size()) grow();
    Slot& slot = probe(key);
    if (slot.number == kUnknown) {
      slot.key = key;
      ++used_;
    }
    return slot.number;
  }

 private:
  struct Slot {
    std::uint64_t key = 0;
    int number = kUnknown;
  };

  Slot& probe(std::uint64_t key) {
    const std::size_t mask = slots_.size() - 1;
    std::size_t i = (key >> 32U) & mask;
    while (slots_[i].number != kUnknown && slots_[i].key != key) {
      i = (i + 1) & mask;
    }
    return slots_[i];
  }

  void grow() {
    std::vector<Slot> old(4 * slots_.size());
    old.swap(slots_);
    for (const Slot& slot : old) {
      if (slot.number != kUnknown) probe(slot.key) = slot;
    }
  }

  std::vector<Slot> slots_ = std::vector<Slot>(64);
  std::size_t used_ = 0;
};

}  // namespace gpp
