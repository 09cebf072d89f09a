#include "cox/lgcp_chain.h"

#include <Eigen/Cholesky>

namespace gpp {
namespace {

class Hamiltonian final : public PosteriorChain {
 public:
  Hamiltonian(const LgcpProblem& problem, const Prior& prior, Vector start,
              Random& random, const Runner& runner)
      : density_(problem, prior),
        moving_(problem.moving),
        random_(random),
        runner_(runner),
        size_(length(moving_)),
        mass_(Eigen::Map<const Eigen::MatrixXd>(problem.mass.data(), size_,
                                                size_)),
        squares_(Eigen::MatrixXd::Zero(size_, size_)) {
    now_.state = std::move(start);
    for (int k = 0; k < problem.grid.clones * density_.modes(); ++k) {
      now_.state.push_back(random.normal());
    }
    now_.gradient = now_.state;
    now_.value = density_(now_.state, now_.gradient);
    field_ = density_.field();
  }

  void step(double warmed) override {
    // The field settles first, so that it does not drag the parameters.
    const bool frozen = warmed < 0.08;
    const double log_ratio = trajectory(frozen);
    if (-random_.exponential() < log_ratio) {
      std::swap(now_, next_);
      field_ = density_.field();
    }
    if (warmed < 1) tune(warmed, log_ratio);
  }

  Vector parameters() const override { return density_.reported(now_.state); }
  Vector field() const override { return field_; }

 private:
  struct Point {
    Vector state;
    Vector gradient;
    double value = 0;
  };

  Eigen::VectorXd own_gradient(const Point& point) const {
    Eigen::VectorXd out(size_);
    for (int k = 0; k < size_; ++k) out[k] = point.gradient[moving_[k]];
    return out;
  }

  double kinetic() const {
    return (own_.dot(mass_.solve(own_)) +
            dot(momentum_.data(), momentum_.data(), length(momentum_))) /
           2;
  }

  void kick(double time) {
    own_ += time * own_gradient(next_);
    const double* force = &next_.gradient[density_.parameters()];
    for (int k = 0; k < length(momentum_); ++k) momentum_[k] += time * force[k];
  }

  // At an end of a prior's range the parameters stay put and turn back, which
  // is reversible and keeps the energy.
  void drift(double time, bool frozen) {
    const Eigen::VectorXd velocity = mass_.solve(own_);
    Vector moved(next_.state.begin(),
                 next_.state.begin() + density_.parameters());
    for (int k = 0; k < size_; ++k) moved[moving_[k]] += time * velocity[k];
    if (!frozen && density_.allows(moved)) {
      std::copy(moved.begin(), moved.end(), next_.state.begin());
    } else {
      own_ = -own_;
    }
    double* place = &next_.state[density_.parameters()];
    for (int k = 0; k < length(momentum_); ++k) place[k] += time * momentum_[k];
  }

  // Leapfrogs from now_ to next_, and returns the log acceptance ratio.
  double trajectory(bool frozen) {
    momentum_.resize(now_.state.size() - density_.parameters());
    for (double& value : momentum_) value = random_.normal();
    own_.resize(size_);
    for (int k = 0; k < size_; ++k) own_[k] = random_.normal();
    own_ = mass_.matrixL() * own_;
    const Eigen::VectorXd first = own_;
    const double before = now_.value - kinetic();
    const double time = std::min(step_(), 0.7) * random_.between(0.7, 1.1);
    const int steps =
        static_cast<int>(std::min(random_.between(1.5, 4.5) / time + 1, 150.0));
    next_ = now_;
    for (int i = 0; i < steps; ++i) {
      runner_.check();
      kick(i == 0 ? time / 2 : time);
      drift(time, frozen);
      next_.value = density_(next_.state, next_.gradient);
      if (!std::isfinite(next_.value)) return -kInf;
    }
    kick(time / 2);
    if (frozen) own_ = first;
    return next_.value - kinetic() - before;
  }

  // The variance of the gradient is the mean curvature. A quarter of it lets
  // the parameters outpace the field's many modes, which limit the step.
  void tune(double warmed, double log_ratio) {
    step_.learn(log_ratio);
    if (warmed < 0.2) return;
    const Eigen::VectorXd gradient = own_gradient(now_);
    squares_ += gradient * gradient.transpose();
    ++seen_;
    if (warmed < next_metric_ || seen_ < 4 * size_) return;
    const Eigen::MatrixXd old = mass_.reconstructedMatrix();
    mass_.compute((squares_ / 4 + old) / (seen_ + 1));
    step_.restart();
    next_metric_ += 0.3;
    if (next_metric_ > 0.8) next_metric_ = kInf;
  }

  LgcpDensity density_;
  const std::vector<int>& moving_;
  Random& random_;
  const Runner& runner_;
  int size_;
  Eigen::LLT<Eigen::MatrixXd> mass_;
  Eigen::MatrixXd squares_;
  double seen_ = 0;
  double next_metric_ = 0.4;
  StepSize step_{0.05, 0.75};
  Point now_;
  Point next_;
  Eigen::VectorXd own_;  // the momentum of the parameters
  Vector momentum_;      // and of the field
  Vector field_;
};

}  // namespace

std::unique_ptr<PosteriorChain> lgcp_chain(const LgcpProblem& problem,
                                           const Prior& prior, Vector start,
                                           Random& random,
                                           const Runner& runner) {
  return std::make_unique<Hamiltonian>(problem, prior, std::move(start), random,
                                       runner);
}

}  // namespace gpp
