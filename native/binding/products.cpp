// Applying linear maps, and the fused matrix product.
#include "binding/arguments.hpp"
#include "binding/registers.hpp"
#include "sparse/matrix.hpp"

namespace skewsolve::binding {
namespace {

Operation operationOf(const Input& adjoint) {
  return adjoint.flag() ? Operation::adjoint : Operation::plain;
}

/// A real map takes complex vectors too, which are told by their doubled length.
Field fieldOfVectors(const LinearMap& map, Operation op, const Input& x, const Input& y) {
  const bool realLength =
      x.doubles().size + y.doubles().size == Size{map.inputSize(op)} + map.outputSize(op);
  return realLength ? map.field() : Field::complex;
}

/// apply(map, adjoint, x, y)
Napi::Value apply(const Arguments& args) {
  const auto& map = args[0].object<LinearMap>();
  const Operation op = operationOf(args[1]);
  const Field field = fieldOfVectors(map, op, args[2], args[3]);
  const double* x = args[2].doubles(map.inputSize(op) * widthOf(field));
  double* y = args[3].doubles(map.outputSize(op) * widthOf(field));
  field == map.field() ? map.apply(op, x, y) : map.applyToComplex(op, &x, &y, 1);
  return args.nothing();
}

/// applyMany(map, adjoint, [x, …], [y, …])
Napi::Value applyMany(const Arguments& args) {
  const std::vector<Input> inputs = args[2].items();
  const std::vector<Input> outputs = args[3].items();
  if (inputs.size() != outputs.size()) fail(code::sizeMismatch, "Expected one output an input.");
  if (inputs.empty()) return args.nothing();
  const auto map = args[0].shared<LinearMap>();
  const Operation op = operationOf(args[1]);
  const Field field = fieldOfVectors(*map, op, inputs[0], outputs[0]);
  const std::vector<double*> x = args[2].vectors(map->inputSize(op) * widthOf(field));
  const std::vector<double*> y = args[3].vectors(map->outputSize(op) * widthOf(field));
  const auto count = static_cast<Index>(std::min(x.size(), y.size()));
  field == map->field() ? map->applyMany(op, x.data(), y.data(), count)
                        : map->applyToComplex(op, x.data(), y.data(), count);
  return args.nothing();
}

/// product(registers, matrix, adjoint, x, y, z?, w?), with α, β and the shift in the registers.
Napi::Value product(const Arguments& args) {
  Registers registers(args[0]);
  const auto& a = args[1].object<Matrix>();
  Product request{operationOf(args[2])};
  const Size outputs = a.outputSize(request.op) * widthOf(a.field());
  request.x = args[3].doubles(a.inputSize(request.op) * widthOf(a.field()));
  request.y = args[4].doubles(outputs);
  request.z = args[5].optionalDoubles(outputs);
  request.w = args[6].optionalDoubles(outputs);
  request.alpha = registers.coefficient(0).re;
  request.beta = registers.coefficient(1).re;
  request.shift = a.rows() == a.cols() ? registers.coefficient(2).re : 0;
  request.reduce = registers.has(Registers::reduce);
  registers.write(a.multiply(request));
  return args.nothing();
}

const Exports exports{{"apply", apply}, {"applyMany", applyMany}, {"product", product}};

}  // namespace
}  // namespace skewsolve::binding
