// An integration problem, as operators that act on K[x]^r from the right, and a trace of its solution.
#pragma once
#include <map>
#include <memory>

#include "monomials.hpp"

namespace mct {

// A term c T x^a d^b e_i, where c is the integer number `scalar` and T the parameter monomial
// number `parameter`. It sends x^m to c T (-d)^b x^(m + a) e_i.
struct Term {
  struct Derivative {
    int variable, a, b;
  };
  int scalar, parameter;
  std::vector<Derivative> derivatives;

  bool kills(const Monomial& m) const {
    for (const Derivative& d : derivatives)
      if (m[d.variable] + d.a >= 0 && m[d.variable] + d.a < d.b) return true;
    return false;
  }
  // `value` times the integer that the derivatives bring down.
  u64 weigh(const Monomial& m, u64 value, const Modulus& mod) const {
    i64 factor = 1, next;
    for (const Derivative& d : derivatives)
      for (int k = 0; k < d.b; ++k) {
        const i64 e = k - i64(m[d.variable]) - d.a;
        if (__builtin_mul_overflow(factor, e, &next)) value = mod.mul(value, mod.of(factor)), next = e;
        factor = next;
      }
    const u64 size = mod.mul(value, factor < 0 ? 0 - u64(factor) : u64(factor));
    return factor < 0 ? mod.neg(size) : size;
  }
};

// The terms of an operator that move monomials by the same a - b, into the same component.
struct Shift {
  Monomial delta;
  u64 key;
  std::vector<Term> terms;

  bool kills(const Monomial& m) const {
    for (const Term& term : terms)
      if (!term.kills(m)) return false;
    return true;
  }
  Monomial apply(Monomial m) const {
    m.back() = 0;
    for (size_t i = 0; i < m.size(); ++i) m[i] += delta[i];
    return m;
  }
};
using Operator = std::vector<Shift>;

// The image of x^m under an operator. The component of `multiplier` is 0.
struct Product {
  int op;
  Monomial multiplier;
};

struct Problem {
  Filtration filtration;
  // The relations, then for each action one operator a component, then the elements.
  std::vector<Operator> operators;
  // Empty, or for each relation the least exponents of a monomial that may multiply it.
  std::vector<Monomial> floors;
  int relations = 0, actions = 0, elements = 0, scalars = 0, parameters = 0;

  int action(int number, int component) const {
    return relations + number * int(filtration.offsets.size()) + component;
  }
  int element(int number) const { return action(actions, number); }

  // Each term is (component, parameter monomial, a..., b...); scalars are numbered as they come.
  void add_operator(const std::vector<std::vector<int>>& terms) {
    const int n = filtration.nvars;
    std::map<Monomial, std::vector<Term>> shifts;
    for (const std::vector<int>& data : terms) {
      Monomial delta(n + 1, data[0]);
      Term term{scalars++, data[1], {}};
      parameters = std::max(parameters, term.parameter + 1);
      for (int i = 0; i < n; ++i) {
        const int a = data[2 + i], b = data[2 + n + i];
        delta[i] = a - b;
        if (b) term.derivatives.push_back({i, a, b});
      }
      shifts[delta].push_back(term);
    }
    operators.emplace_back();
    for (auto& [delta, list] : shifts) operators.back().push_back({delta, monomial_key(delta), list});
  }

  std::vector<int> relations_by_length() const {
    std::vector<int> order(relations);
    for (int i = 0; i < relations; ++i) order[i] = i;
    std::stable_sort(order.begin(), order.end(),
                     [this](int a, int b) { return operators[a].size() < operators[b].size(); });
    return order;
  }

  // For each form, the most that an operator adds to it.
  Form slack_of(const Operator& op) const {
    const Filtration& f = filtration;
    Form slack(f.forms.size(), LLONG_MIN);
    for (const Shift& shift : op)
      for (size_t k = 0; k < slack.size(); ++k)
        slack[k] = std::max(slack[k], f.dot(f.forms[k].data(), shift.delta) + f.offsets[shift.delta.back()]);
    return slack;
  }

  // True only if multipliers() gives the same list for both relations.
  bool share_multipliers(int a, int b) const {
    return floors.empty() && filtration.congruences.empty() && slack_of(operators[a]) == slack_of(operators[b]);
  }

  // The monomials whose products with a relation reach the newest level, up to symmetry.
  std::vector<Monomial> multipliers(int relation, const Columns& columns, size_t limit, Poll& poll) const {
    const Operator& op = operators[relation];
    const Filtration& f = filtration;
    std::vector<Monomial> found;
    if (op.empty()) return found;
    const Form slack = slack_of(op);
    const Monomial floor = floors.empty() ? Monomial() : floors[relation];
    Tube around = columns.tube;
    for (double& radius : around.radii) radius *= 2;
    LevelWalk(f, slack, columns.levels() - 1, poll, around, floor).run([&](const Monomial& m) {
      if (!f.congruences.empty() && !f.in_lattice(op[0].apply(m))) return;
      if (!f.symmetries.empty() && !columns.represents_orbit(m)) return;
      if (!around.slope.empty() && !has_columns(op, m, columns)) return;
      if (found.size() >= limit) throw TooLarge{};
      found.push_back(m);
    });
    return found;
  }

  static bool has_columns(const Operator& op, const Monomial& multiplier, const Columns& columns) {
    const u64 key = monomial_key(multiplier);
    for (const Shift& shift : op)
      if (!shift.kills(multiplier) && columns.find(key + shift.key) < 0) return false;
    return true;
  }

  // For each shift of the operator its column, or -1 if it kills the multiplier.
  std::vector<int> columns_of(const Product& product, const Columns& columns) const {
    const Operator& op = operators[product.op];
    const u64 key = monomial_key(product.multiplier);
    std::vector<int> result(op.size(), -1);
    for (size_t s = 0; s < op.size(); ++s)
      if (!op[s].kills(product.multiplier) && (result[s] = columns.find(key + op[s].key)) < 0)
        throw std::invalid_argument("an operator leads out of the filtration's domain");
    return result;
  }
};

// The rows that the result depends on, in their order of elimination. It holds for any prime.
struct Trace {
  struct Row {
    Product product;
    std::vector<int> columns;
    int lead = -1;
    bool kept_unreduced = false;
  };
  std::shared_ptr<const Problem> problem;
  std::vector<int> starts;
  std::vector<Row> rows;
  // The elements, then for each action the images of the basis.
  std::vector<Row> targets;
  std::vector<int> basis;

  // Renumber the columns, dropping those that no row has. `levels` are the starts of the old levels.
  void compact(const std::vector<int>& levels) {
    std::vector<int> number(levels.back() + 1);
    for (const std::vector<Row>* list : {&rows, &targets})
      for (const Row& row : *list)
        for (int column : row.columns) number[column + 1] = column >= 0;
    for (size_t column = 1; column < number.size(); ++column) number[column] += number[column - 1];
    for (int start : levels)
      if (starts.empty() || number[start] > starts.back()) starts.push_back(number[start]);
    for (int& column : basis) column = number[column];
    for (std::vector<Row>* list : {&rows, &targets})
      for (Row& row : *list) {
        if (row.lead >= 0) row.lead = number[row.lead];
        for (int& column : row.columns)
          if (column >= 0) column = number[column];
      }
  }
};

}  // namespace mct
