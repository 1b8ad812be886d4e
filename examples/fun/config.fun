// Yes(_) needs the input Cfg(On, ...). On Cfg(Off) the result is No.
let f = case input.Cfg of On -> (fun x -> Yes(x)) | _ -> (fun y -> No) end in f ()
