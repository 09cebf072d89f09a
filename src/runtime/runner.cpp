#include "runtime/runner.h"

#include <algorithm>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

namespace gpp {
namespace {

constexpr long long kWholeTask = 1000000;
constexpr std::chrono::milliseconds kPollEvery{100};

// The threads that this worker may use; 0 on a thread that is not a worker.
thread_local int thread_share = 0;
thread_local long long task_reported = 0;

}  // namespace

// One call of each(): its queue of tasks, and the first error.
class Runner::Batch {
 public:
  Batch(Runner& runner, std::size_t count,
        const std::function<void(std::size_t)>& task)
      : runner_(runner), count_(count), task_(task) {}

  void start(int workers, int share, bool outermost) {
    guard([&] {
      for (int i = 0; i < workers; ++i) {
        pool_.emplace_back([this, share, outermost] {
          thread_share = share;
          work(outermost);
          const std::lock_guard<std::mutex> lock(mutex_);
          ++finished_;
          wake_.notify_one();
        });
      }
    });
  }

  void work(bool outermost) {
    guard([&] {
      for (std::size_t i = next_++; i < count_; i = next_++) {
        runner_.check();
        if (outermost) task_reported = 0;
        task_(i);
        if (outermost) runner_.done_ += kWholeTask - task_reported;
      }
    });
  }

  void poll_until_done() {
    const double total = static_cast<double>(count_) * kWholeTask;
    while (!wait() && !runner_.stopped_) {
      guard([&] { runner_.poll_(static_cast<double>(runner_.done_) / total); });
    }
  }

  void finish() {
    for (std::thread& thread : pool_) thread.join();
    if (error_) std::rethrow_exception(error_);
  }

 private:
  bool wait() {
    std::unique_lock<std::mutex> lock(mutex_);
    return wake_.wait_until(lock, std::chrono::system_clock::now() + kPollEvery,
                            [&] { return finished_ == pool_.size(); });
  }

  void guard(const std::function<void()>& action) {
    try {
      action();
    } catch (const Stopped&) {
      // Whoever stopped the work holds the error.
    } catch (...) {
      const std::lock_guard<std::mutex> lock(mutex_);
      if (!error_) error_ = std::current_exception();
      runner_.stopped_ = true;
    }
  }

  Runner& runner_;
  std::size_t count_;
  const std::function<void(std::size_t)>& task_;
  std::atomic<std::size_t> next_{0};
  std::vector<std::thread> pool_;
  std::mutex mutex_;
  std::condition_variable wake_;
  std::size_t finished_ = 0;
  std::exception_ptr error_;
};

void Runner::each(std::size_t count,
                  const std::function<void(std::size_t)>& task) {
  if (count == 0) return;
  const bool outermost = thread_share == 0;
  const int available = outermost ? threads_ : thread_share;
  const int workers = static_cast<int>(
      std::min(count, static_cast<std::size_t>(std::max(available, 1))));
  Batch batch(*this, count, task);
  if (outermost) {
    done_ = 0;
    batch.start(workers, std::max(available / workers, 1), true);
    batch.poll_until_done();
  } else {
    batch.start(workers - 1, 1, false);
    thread_share = 1;
    batch.work(false);
    thread_share = available;
  }
  batch.finish();
  check();
}

void Runner::ranges(std::size_t count, std::size_t grain,
                    const std::function<void(std::size_t, std::size_t)>& task) {
  each((count + grain - 1) / grain, [&](std::size_t i) {
    task(i * grain, std::min(count, (i + 1) * grain));
  });
}

void Runner::advance(double share) {
  const long long step = std::min(static_cast<long long>(share * kWholeTask),
                                  kWholeTask - task_reported);
  task_reported += step;
  done_ += step;
}

}  // namespace gpp
