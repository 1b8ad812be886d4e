// The static analysis gives A and B. On the input Fast the other three ways give A.
case input of Fast -> A | _ -> B end
