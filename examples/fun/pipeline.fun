// A pipeline over sensor readings that is put together from a configuration. The input is
//
//   Job(Config(stages, summary, Strict | Lenient, Quiet | Verbose), readings)
//   stages ::= Nil | Cons(stage, stages)
//   stage ::= Scale(n) | Shift(n) | Clamp(low, high) | Keep(test) | Take(n) | Reverse | Sort | Differences
//           | Repeat(stage) | When(test, stage)
//   test ::= Positive | Above(n) | Below(n) | Unless(test)
//   summary ::= Sum | Count | Largest | All
//   readings ::= Nil | Cons(Reading(n) | Missing, readings)
//
//   chukji prepare pipeline.fun -o pipeline.plan
//   chukji specialize pipeline.plan --input 'Job(Config(Cons(Sort, Nil), Sum, Strict, Quiet), _)'

let config = input.Job in

let rec map change values =
  case values of
  | Nil -> Nil
  | Cons(value, others) -> Cons(change value, map change others)
  end in
let rec filter wanted candidates =
  case candidates of
  | Nil -> Nil
  | Cons(candidate, later) ->
      if wanted candidate then Cons(candidate, filter wanted later) else filter wanted later
  end in
let rec fold combine total items =
  case items of
  | Nil -> total
  | Cons(item, more) -> fold combine (combine total item) more
  end in
let rec take limit source =
  case source of
  | Nil -> Nil
  | Cons(first, following) -> if limit <= 0 then Nil else Cons(first, take (limit - 1) following)
  end in
let rec insert sorted new =
  case sorted of
  | Nil -> Cons(new, Nil)
  | Cons(least, greater) -> if new <= least then Cons(new, sorted) else Cons(least, insert greater new)
  end in
let rec differences series =
  case series of
  | Cons(earlier, tail) ->
      case tail of
      | Cons(next, _) -> Cons(next - earlier, differences tail)
      | Nil -> Nil
      end
  | Nil -> Nil
  end in

// Tests and stages are compiled to functions once, before any data is seen.
let rec predicate test =
  case test of
  | Positive -> fun x -> 0 < x
  | Above(floor) -> fun x -> floor < x
  | Below(ceiling) -> fun x -> x < ceiling
  | Unless(opposite) ->
      let holds = predicate opposite in
      fun x -> if holds x then False else True
  | _ -> fun _ -> True
  end in

let rec compile stage =
  case stage of
  | Scale(factor) -> map (fun x -> x * factor)
  | Shift(offset) -> map (fun x -> x + offset)
  | Clamp(low, high) -> map (fun x -> if x < low then low else if high < x then high else x)
  | Keep(condition) -> filter (predicate condition)
  | Take(amount) -> take amount
  | Reverse -> fold (fun reversed x -> Cons(x, reversed)) Nil
  | Sort -> fold insert Nil
  | Differences -> differences
  | Repeat(inner) ->
      let once = compile inner in
      fun data -> once (once data)
  | When(guard, optional) ->
      let applies = predicate guard in
      let run = compile optional in
      fun data -> case data of Cons(x, _) -> if applies x then run data else data | Nil -> Nil end
  | _ -> fun data -> data
  end in

let rec assemble stages =
  case stages of
  | Nil -> fun data -> data
  | Cons(head, remaining) ->
      let step = compile head in
      let finish = assemble remaining in
      fun data -> finish (step data)
  end in

let summarize =
  case config.Config.2 of
  | Sum -> fun data -> Total(fold (fun a b -> a + b) 0 data)
  | Count -> fun data -> Size(fold (fun n _ -> n + 1) 0 data)
  | Largest ->
      fun data -> case data of
        | Cons(x, xs) -> Peak(fold (fun a b -> if a < b then b else a) x xs)
        | Nil -> NoData
        end
  | _ -> fun data -> Series(data)
  end in

let on_missing =
  case config.Config.3 of
  | Strict -> fun _ -> Invalid
  | _ -> fun skip -> skip ()
  end in
let rec clean readings =
  case readings of
  | Nil -> Valid(Nil)
  | Cons(reading, unread) ->
      case reading of
      | Reading(level) -> case clean unread of Valid(kept) -> Valid(Cons(level, kept)) | _ -> Invalid end
      | _ -> on_missing (fun _ -> clean unread)
      end
  end in

let present =
  case config.Config.4 of
  | Verbose -> fun raw summary -> Report(summary, raw)
  | _ -> fun _ summary -> Report(summary)
  end in

case clean input.Job.2 of
| Valid(numbers) -> present numbers (summarize (assemble config.Config numbers))
| Invalid -> Rejected
end
