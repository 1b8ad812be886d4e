// With --no-prune the body of f counts although it is never called, and x gets Dead too.
let id x = x in
let f u = id Dead in
id Live
