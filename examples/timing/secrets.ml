(* Three ways to compare a guess with a secret. The first tells an observer how much of it is right. *)

let rec leaky (secret : int list) guess =
  match (secret, guess) with
  | [], _ -> true
  | s :: secret', g :: guess' -> s = g && leaky secret' guess'
  | _ :: _, [] -> false

let rec padded (secret : int list) guess =
  match (secret, guess) with
  | [], _ -> true
  | s :: secret', g :: guess' when s = g -> padded secret' guess'
  | _ :: secret', _ ->
    Raml.consume secret';
    false

let steady secret guess =
  let difference = ref 0 in
  for i = 0 to String.length secret - 1 do
    difference := !difference lor (Char.code secret.[i] lxor Char.code (guess i))
  done;
  !difference = 0
