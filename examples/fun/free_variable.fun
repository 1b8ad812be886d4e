// The last x is free. With signs the result is positive if x is zero or positive, and otherwise anything.
(let y = 2 in let x = 3 in x + y) + x
