(* The Stdlib, run from its own code. *)
open Printf

let numbers list = print_endline (String.concat " " (List.map string_of_int list))

let () =
  let text = "  The quick, brown fox " in
  List.iter print_endline
    [ String.trim text; String.uppercase_ascii text; String.sub text 2 3; String.make 3 'x'; String.escaped "\t\"\200";
      String.concat "|" (String.split_on_char ' ' text); String.map (fun c -> Char.chr (Char.code c + 1)) text;
      Digest.to_hex (Digest.string text) ];
  numbers [ String.index text 'q'; String.length text; String.compare "a" "b" ];
  let bytes = Bytes.of_string "abcdefgh" in
  Bytes.blit bytes 0 bytes 2 4;
  Bytes.set_int16_be bytes 0 0x4142;
  print_bytes bytes;
  printf " %lx %Lx\n" (Bytes.get_int32_le bytes 1) (Bytes.get_int64_be bytes 0)

let () =
  let buffer = Buffer.create 1 in
  for i = 1 to 20 do bprintf buffer "%d," i done;
  Buffer.add_string buffer "end";
  print_endline (Buffer.contents buffer);
  printf "%s|%5s|%-5s|%c|%C|%b|%%|%*d|%a|%t\n" "a" "b" "c" 'd' '\n' true 4 1 output_string "e" (fun out -> output_char out 'f');
  print_endline (sprintf "%d%s" 1 (ksprintf String.uppercase_ascii "%s%d" "x" 2));
  eprintf "to %s\n%!" "stderr"

let () =
  let table = Hashtbl.create 1 in
  for i = 1 to 100 do Hashtbl.replace table ("key" ^ string_of_int (i mod 60)) i done;
  Hashtbl.remove table "key3";
  numbers (Hashtbl.fold (fun _ value rest -> value :: rest) table [ Hashtbl.find table "key7" ])

module Names = Map.Make (String)
module Integers = Set.Make (struct type t = int let compare a b = compare b a end)

let () =
  let names = List.fold_left (fun map name -> Names.add name (String.length name) map) Names.empty [ "one"; "three"; "four" ] in
  Names.iter (printf "%s=%d ") (Names.remove "one" names);
  let set = Integers.of_list (List.init 30 (fun i -> i * i mod 17)) in
  numbers (Integers.elements (Integers.union set (Integers.singleton 99)))

let () =
  let array = Array.init 20 (fun i -> i * i * 37 mod 101) in
  numbers (List.sort compare (Array.to_list array));
  Array.sort compare array;
  Array.blit array 0 array 1 5;
  Array.fill array 10 3 0;
  numbers (Array.to_list (Array.concat [ Array.sub array 2 12; Array.append [| 1 |] [| 2 |] ]));
  printf "%g\n" (Float.Array.fold_left ( +. ) 0. (Float.Array.init 4 float));
  let queue = Queue.create () and stack = Stack.create () in
  List.iter (fun n -> Queue.add n queue; Stack.push n stack) [ 1; 2; 3 ];
  numbers [ Queue.pop queue; Stack.pop stack; Sys.word_size; Sys.max_array_length ];
  numbers (List.of_seq (Seq.filter (fun n -> n mod 2 = 0) (Seq.map succ (List.to_seq [ 1; 2; 3 ]))))

let () = at_exit (fun () -> print_endline "leaving"); exit 3
