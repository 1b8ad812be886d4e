// Replays a script of benchmarks/ppl.py in PPL. Prints each answer, then the seconds taken.
#include <ppl.hh>

#include <ctime>
#include <iostream>
#include <string>
#include <vector>

using namespace Parma_Polyhedra_Library;

struct Step {
  std::string operation;
  int target, source, variable;
  Linear_Expression form;
};

void widen(C_Polyhedron &larger, const C_Polyhedron &older) { larger.H79_widening_assign(older); }

// Without stop points this is Miné's widening.
void widen(Octagonal_Shape<mpq_class> &larger, const Octagonal_Shape<mpq_class> &older) {
  std::vector<Octagonal_Shape<mpq_class>::coefficient_type> none;
  larger.CC76_extrapolation_assign(older, none.begin(), none.end());
}

template <typename Shape> void replay(int dimension, const std::vector<Step> &steps) {
  std::clock_t start = std::clock();
  std::vector<Shape> states(3, Shape(dimension));
  for (const Step &step : steps) {
    Shape &target = states[step.target];
    const Shape &source = states[step.source];
    if (step.operation == "copy") target = source;
    else if (step.operation == "assume") target.add_constraint(step.form <= 0);
    else if (step.operation == "assign") target.affine_image(Variable(step.variable), step.form);
    else if (step.operation == "forget") target.unconstrain(Variable(step.variable));
    else if (step.operation == "join") target.upper_bound_assign(source);
    else if (step.operation == "widen") {
      Shape larger = target;
      larger.upper_bound_assign(source);
      widen(larger, target);
      target.m_swap(larger);
    } else if (step.operation == "includes") std::cout << target.contains(source) << '\n';
    else {
      Coefficient numerator, denominator;
      bool attained;
      if (target.maximize(step.form, numerator, denominator, attained))
        std::cout << mpq_class(mpq_class(numerator) / denominator) << '\n';
      else
        std::cout << "none\n";
    }
  }
  std::cout << double(std::clock() - start) / CLOCKS_PER_SEC << '\n';
}

int main() {
  std::string domain;
  int dimension, terms;
  long constant;
  std::cin >> domain >> dimension;
  std::vector<Step> steps;
  for (Step step; std::cin >> step.operation >> step.target >> step.source >> step.variable >> constant >> terms;) {
    step.form = Linear_Expression(constant);
    for (long variable, factor; terms-- > 0 && std::cin >> variable >> factor;)
      step.form += factor * Variable(variable);
    steps.push_back(step);
  }
  if (domain == "octagon") replay<Octagonal_Shape<mpq_class>>(dimension, steps);
  else replay<C_Polyhedron>(dimension, steps);
}
