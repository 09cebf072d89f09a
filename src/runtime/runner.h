#pragma once

#include <atomic>
#include <cstddef>
#include <functional>
#include <utility>

namespace gpp {

// Runs tasks on worker threads while the calling thread polls. Only the
// calling thread runs `poll`, which gets the share of the work done and may
// throw to stop it. Tasks must not call R or GEOS.
class Runner {
 public:
  Runner(int threads, std::function<void(double)> poll)
      : threads_(threads), poll_(std::move(poll)) {}

  // Calls task(0), ..., task(count - 1) in any order. The first exception
  // stops the other tasks, and is thrown again once all threads have joined.
  // Inside a task, it shares out the threads that would otherwise stand idle.
  void each(std::size_t count, const std::function<void(std::size_t)>& task);

  // The same for ranges [begin, end) of at most `grain` items.
  void ranges(std::size_t count, std::size_t grain,
              const std::function<void(std::size_t, std::size_t)>& task);

  // A long task calls this often: it throws once the work has been stopped.
  void check() const {
    if (stopped_.load(std::memory_order_relaxed)) throw Stopped{};
  }

  // An outermost task reports that a further share of itself is done.
  void advance(double share);

 private:
  struct Stopped {};
  class Batch;

  int threads_;
  std::function<void(double)> poll_;
  std::atomic<bool> stopped_{false};
  std::atomic<long long> done_{0};  // in millionths of a task
};

}  // namespace gpp
