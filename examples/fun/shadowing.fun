// An inner binding hides an outer one. The result is 6.
let x = 1 in (let y = 2 in let x = 3 in x + y) + x
