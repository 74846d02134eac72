(* From OCaml 5 on, these modules need primitives that the interpreter lacks. *)

let () = Format.printf "@[<v 2>a@,@[b@ %d@]@]@." 1

let () =
  Random.init 7;
  for _ = 1 to 20 do Printf.printf "%d " (Random.int 100) done

let () = Format.printf "flushed at exit"
