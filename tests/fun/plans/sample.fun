// Its plans have every kind of gate and of constraint.
let rec length l = case l of Nil -> 0 | Cons(_, t) -> 1 + length t end in
let size = length input.Job.2 in
let choose mode = fun n ->
  case mode of Add -> n + 1 | _ -> if n < (case mode of Keep -> 10 | _ -> 20 end) then Small(()) else Large end in
choose input.Job input.Job.3
