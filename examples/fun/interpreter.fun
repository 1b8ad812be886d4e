// An interpreter for a small language. The input is the program to run:
//
//   e ::= Num(n) | Yes | No | Var(n) | Let(e, e) | Lam(e) | App(e, e) | Fix(e) | If(e, e, e)
//       | Unary(op, e) | Binary(op, e, e) | Tuple(e, e) | Empty | Prepend(e, e) | Fold(e, e, e)
//       | Raise(e) | Try(e, e)
//
// Variables are de Bruijn indices. A program uses few of these forms, and specializing for it shows which
// parts of the interpreter it needs.
//
//   chukji run interpreter.fun --input 'App(Lam(Binary(Add, Var(0), Num(1))), Num(41))'

// An outcome is Ok(value) or Thrown(value).
let fail reason = Thrown(Fault(reason)) in
let bind outcome next =
  case outcome of
  | Ok(value) -> next value
  | Thrown(payload) -> Thrown(payload)
  end in

let rec lookup environment index =
  case environment of
  | Bind(first, others) -> if index == 0 then Ok(first) else lookup others (index - 1)
  | Top -> fail Unbound
  end in

let with_number operand use =
  case operand of
  | Int(number) -> use number
  | _ -> fail NotANumber
  end in
let with_truth condition use_truth =
  case condition of
  | Bool(truth) -> use_truth truth
  | _ -> fail NotATruth
  end in
let on_numbers combine a b = with_number a (fun m -> with_number b (fun n -> Ok(combine m n))) in
let on_truths connect p q = with_truth p (fun s -> with_truth q (fun t -> Ok(Bool(connect s t)))) in

let binary operator =
  case operator of
  | Add -> on_numbers (fun x y -> Int(x + y))
  | Sub -> on_numbers (fun x y -> Int(x - y))
  | Mul -> on_numbers (fun x y -> Int(x * y))
  | Max -> on_numbers (fun x y -> if x < y then Int(y) else Int(x))
  | Less -> on_numbers (fun x y -> Bool(x < y))
  | Equal -> on_numbers (fun x y -> Bool(x == y))
  | And -> on_truths (fun x y -> if x then y else False)
  | Or -> on_truths (fun x y -> if x then True else y)
  | _ -> fun _ _ -> fail UnknownOperator
  end in

let rec count items =
  case items of
  | Link(_, more) -> 1 + count more
  | End -> 0
  end in
let unary function =
  case function of
  | Negate -> fun v -> with_number v (fun x -> Ok(Int(-x)))
  | Not -> fun v -> with_truth v (fun x -> Ok(Bool(if x then False else True)))
  | First -> fun v -> case v of Both(x, _) -> Ok(x) | _ -> fail NotATuple end
  | Second -> fun v -> case v of Both(_, y) -> Ok(y) | _ -> fail NotATuple end
  | Length -> fun v -> case v of List(links) -> Ok(Int(count links)) | _ -> fail NotAList end
  | _ -> fun _ -> fail UnknownOperator
  end in

// A function of the language is a function of the interpreter, stored in a value.
let apply callee argument =
  case callee of
  | Function(code) -> code argument
  | _ -> fail NotAFunction
  end in
let rec fold step total links =
  case links of
  | Link(item, rest) ->
      bind (apply step total) (fun partial -> bind (apply partial item) (fun sum -> fold step sum rest))
  | End -> Ok(total)
  end in

let rec eval env term =
  let both left right finish = bind (eval env left) (fun l -> bind (eval env right) (fun r -> finish l r)) in
  case term of
  | Num(literal) -> Ok(Int(literal))
  | Yes -> Ok(Bool(True))
  | No -> Ok(Bool(False))
  | Var(depth) -> lookup env depth
  | Let(bound, scope) -> bind (eval env bound) (fun v -> eval Bind(v, env) scope)
  | Lam(body) -> Ok(Function(fun v -> eval Bind(v, env) body))
  | Fix(loop) ->
      let rec self v = eval Bind(v, Bind(Function(self), env)) loop in
      Ok(Function(self))
  | App(operator, operand) -> both operator operand apply
  | If(test, yes, no) ->
      bind (eval env test) (fun v -> with_truth v (fun holds -> if holds then eval env yes else eval env no))
  | Unary(op, only) -> bind (eval env only) (unary op)
  | Binary(op, first, second) -> both first second (binary op)
  | Tuple(first, second) -> both first second (fun x y -> Ok(Both(x, y)))
  | Empty -> Ok(List(End))
  | Prepend(head, tail) ->
      both head tail (fun x y -> case y of List(links) -> Ok(List(Link(x, links))) | _ -> fail NotAList end)
  | Fold(combiner, start, list) ->
      both combiner start (fun f zero ->
        bind (eval env list) (fun v -> case v of List(links) -> fold f zero links | _ -> fail NotAList end))
  | Raise(exception) -> bind (eval env exception) (fun v -> Thrown(v))
  | Try(attempt, handler) ->
      case eval env attempt of
      | Thrown(caught) -> eval Bind(caught, env) handler
      | Ok(v) -> Ok(v)
      end
  | _ -> fail UnknownForm
  end in

case eval Top input of
| Ok(answer) -> Value(answer)
| Thrown(problem) -> case problem of Fault(cause) -> Error(cause) | _ -> Uncaught(problem) end
end
