#include <cholmod.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <mutex>
#include <new>
#include <numeric>

#include "fem/solvers/linear_solver.hpp"
#include "fem/solvers/one_thread.hpp"

namespace topopt_deflate::fem {
namespace {

using Index = SuiteSparse_long;

/// The lower triangle of the stiffness matrix in compressed columns, as a linear function of the element factors.
class Assembly {
 public:
  /// `equations` has the row of each degree of freedom, or -1 where it is fixed.
  Assembly(const Model& model, const std::vector<int>& equations, int size) : starts_(size + 1) {
    std::vector<std::vector<int>> columns(size);
    for_entries(model, equations, [&](std::size_t, int row, int column, int) {
      if (row >= 0 && std::find(columns[column].begin(), columns[column].end(), row) == columns[column].end()) {
        columns[column].push_back(row);
      }
    });
    for (int column = 0; column < size; ++column) {
      std::sort(columns[column].begin(), columns[column].end());
      rows_.insert(rows_.end(), columns[column].begin(), columns[column].end());
      starts_[column + 1] = static_cast<Index>(rows_.size());
    }
    values_.resize(rows_.size() + 1);  // the last takes the entries of fixed degrees of freedom
  }

  void link_elements(const Model& model, const std::vector<int>& equations) {
    shared_matrix_ = std::holds_alternative<Grid>(model.geometry);
    std::vector<double> stiffness;
    for_entries(model, equations, [&](std::size_t element, int row, int column, int local) {
      if (local == 0) first_entries_.push_back(targets_.size());
      if (element == 0 || !shared_matrix_) {
        if (local == 0) stiffness = model.element_stiffness(element);
        entries_.push_back(stiffness[local]);
      }
      const auto found =
          row < 0 ? rows_.end()
                  : std::lower_bound(rows_.begin() + starts_[column], rows_.begin() + starts_[column + 1], row);
      targets_.push_back(static_cast<std::uint32_t>(found - rows_.begin()));
    });
    first_entries_.push_back(targets_.size());
  }

  void assemble(std::span<const double> factors) {
    std::fill(values_.begin(), values_.end(), 0.0);
    for (std::size_t e = 0; e < factors.size(); ++e) {
      const double* entry = entries_.data() + (shared_matrix_ ? 0 : first_entries_[e]);
      for (std::size_t k = first_entries_[e]; k < first_entries_[e + 1]; ++k)
        values_[targets_[k]] += factors[e] * *entry++;
    }
  }

  cholmod_sparse view() {
    cholmod_sparse matrix{};
    matrix.nrow = matrix.ncol = starts_.size() - 1;
    matrix.nzmax = rows_.size();
    matrix.p = starts_.data();
    matrix.i = rows_.data();
    matrix.x = values_.data();
    matrix.stype = -1;
    matrix.itype = CHOLMOD_LONG;
    matrix.xtype = CHOLMOD_REAL;
    matrix.dtype = CHOLMOD_DOUBLE;
    matrix.sorted = matrix.packed = 1;
    return matrix;
  }

 private:
  /// Calls `visit(element, row, column, local index)` on each element's lower triangle; the row is -1 on a support.
  template <class Visit>
  static void for_entries(const Model& model, const std::vector<int>& equations, const Visit& visit) {
    for (std::size_t element = 0; element < model.element_count(); ++element) {
      const std::vector<int> dofs = element_dofs(model, element);
      const auto size = static_cast<int>(dofs.size());
      for (int a = 0; a < size; ++a) {
        for (int b = 0; b <= a; ++b) {
          const auto [column, row] = std::minmax(equations[dofs[a]], equations[dofs[b]]);
          visit(element, column < 0 ? -1 : row, column, a * size + b);
        }
      }
    }
  }

  std::vector<Index> starts_;
  std::vector<Index> rows_;
  std::vector<double> values_;
  bool shared_matrix_ = false;
  std::vector<std::size_t> first_entries_;  // of each element, in `targets_`
  std::vector<std::uint32_t> targets_;
  std::vector<double> entries_;
};

/// CHOLMOD's state, and what it allocates.
struct Session {
  using Dense = std::array<cholmod_dense*, 4>;  // right-hand sides, solution, and two workspaces

  cholmod_common common{};
  cholmod_factor* factor = nullptr;
  Dense loads{};
  Dense further{};

  Session() {
    cholmod_l_start(&common);
    common.print = 0;
  }
  ~Session() {
    cholmod_l_free_factor(&factor, &common);
    for (cholmod_dense*& matrix : loads) cholmod_l_free_dense(&matrix, &common);
    for (cholmod_dense*& matrix : further) cholmod_l_free_dense(&matrix, &common);
    cholmod_l_finish(&common);
  }
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  void analyze(cholmod_sparse matrix) {
    // METIS draws on one random sequence for the whole process, which it seeds on each call.
    static std::mutex metis;
    const std::lock_guard lock(metis);
    factor = cholmod_l_analyze(&matrix, &common);
    check();
  }

  void check() const {
    if (common.status == CHOLMOD_OUT_OF_MEMORY || common.status == CHOLMOD_TOO_LARGE) throw std::bad_alloc();
    if (common.status == CHOLMOD_NOT_POSDEF) throw SolverError(not_positive_definite);
    if (common.status < CHOLMOD_OK) throw SolverError("CHOLMOD failed with status " + std::to_string(common.status));
  }
};

/// Numbers the free degrees of freedom in the best order that CHOLMOD finds. The matrix is then assembled in that
/// order, which saves permuting it for each factorization.
std::vector<int> number_equations(const Model& model) {
  const std::vector<bool> fixed = model.fixed_dofs();
  std::vector<int> equations(fixed.size(), -1);
  std::vector<int> free;
  for (std::size_t dof = 0; dof < fixed.size(); ++dof) {
    if (fixed[dof]) continue;
    equations[dof] = static_cast<int>(free.size());
    free.push_back(static_cast<int>(dof));
  }
  Assembly pattern(model, equations, static_cast<int>(free.size()));
  Session session;
  session.common.nmethods = 3;
  session.common.method[0].ordering = CHOLMOD_AMD;
  session.common.method[1].ordering = CHOLMOD_METIS;
  session.common.method[2].ordering = CHOLMOD_NESDIS;
  session.analyze(pattern.view());
  const auto* order = static_cast<const Index*>(session.factor->Perm);
  for (std::size_t row = 0; row < free.size(); ++row) equations[free[order[row]]] = static_cast<int>(row);
  return equations;
}

class CholmodSolver final : public LinearSolver {
 public:
  explicit CholmodSolver(const Model& model)
      : equations_(number_equations(model)),
        size_(1 + *std::max_element(equations_.begin(), equations_.end())),
        assembly_(model, equations_, size_) {
    assembly_.link_elements(model, equations_);
    cholmod_common& common = session_.common;
    common.nmethods = 1;
    common.method[0].ordering = CHOLMOD_NATURAL;
    common.postorder = 0;
    common.final_ll = 1;  // LL' reports a matrix that is not positive definite; LDL' would go on
    common.quick_return_if_not_posdef = 1;
    session_.analyze(assembly_.view());

    std::vector<std::vector<double>> loads = load_vectors(model);
    set_right_sides(session_.loads, loads);
  }

  void analyze(std::span<const double> factors, Columns displacements) override {
    const OneThread serial;
    factorize(factors);
    substitute(session_.loads, displacements);
  }

  void update(std::span<const double> factors) override {
    const OneThread serial;
    factorize(factors);
  }

  void solve(Columns columns, double /*tolerance*/) override {
    const OneThread serial;
    set_right_sides(session_.further, columns);
    substitute(session_.further, columns);
  }

 private:
  static double* column(cholmod_dense* matrix, std::size_t index) {
    return static_cast<double*>(matrix->x) + index * matrix->d;
  }

  void factorize(std::span<const double> factors) {
    assembly_.assemble(factors);
    cholmod_sparse matrix = assembly_.view();
    cholmod_l_factorize(&matrix, session_.factor, &session_.common);
    session_.check();
  }

  void set_right_sides(Session::Dense& dense, Columns columns) {
    cholmod_l_free_dense(&dense.front(), &session_.common);
    dense.front() = cholmod_l_zeros(size_, columns.size(), CHOLMOD_REAL, &session_.common);
    session_.check();
    for (std::size_t c = 0; c < columns.size(); ++c) {
      for (std::size_t dof = 0; dof < equations_.size(); ++dof) {
        if (equations_[dof] >= 0) column(dense.front(), c)[equations_[dof]] = columns[c][dof];
      }
    }
  }

  void substitute(Session::Dense& dense, Columns solutions) {
    auto& [right_sides, solution, workspace, more_workspace] = dense;
    cholmod_l_solve2(CHOLMOD_LDLt, session_.factor, right_sides, nullptr, &solution, nullptr, &workspace,
                     &more_workspace, &session_.common);
    session_.check();
    for (std::size_t c = 0; c < solutions.size(); ++c) {
      for (std::size_t dof = 0; dof < equations_.size(); ++dof) {
        if (equations_[dof] >= 0) solutions[c][dof] = column(solution, c)[equations_[dof]];
      }
    }
  }

  std::vector<int> equations_;
  int size_;
  Assembly assembly_;
  Session session_;
};

}  // namespace

std::unique_ptr<LinearSolver> make_cholmod_solver(const Model& model) { return std::make_unique<CholmodSolver>(model); }

}  // namespace topopt_deflate::fem
