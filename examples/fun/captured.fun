// The inner function keeps the a that it captured. The result is 1.
(fun a -> fun b -> a) 1 2
