#pragma once

#include "topopt/search/descent.hpp"

namespace topopt_deflate::topopt {

/// Runs stages, on one thread of work.
class StageRunner {
 public:
  StageRunner(const Problem& problem, const DesignSpace& space, const Settings& settings, const Schedule& schedule,
              int threads);

  StageResult run(StageTask task, const std::function<bool(const Step&)>& on_step);

  /// Gives a design from another search its part, and returns its snapshot after the last stage.
  Snapshot examine(Design& design);

 private:
  const Problem& problem_;
  const DesignSpace& space_;
  const Settings& settings_;
  const Schedule& schedule_;
  Goal goal_;
  Evaluator evaluator_;
};

}  // namespace topopt_deflate::topopt
