// Both calls reach only k, x is 0, and there is no result.
1 + (let rec k x = k (-x) in k) 0
