open Printf

let () = printf "%d %i %5d|%-5d|%05d %+d %x %X %o %u\n" 1 2 3 4 5 6 255 255 8 9
let () = printf "%f %.2f %8.3f %e %g %ld %Lx %nd\n" 1.5 2.345 3.14159 1e10 0.5 1l 255L 3n
let () = printf "%s|%6s|%-6s|%1s|%S|%c|%C|%b|%6B|100%%|%@|a@b @[@]%,%!\n" "a" "b" "c" "long" "q\"\n" 'x' '\n' true false
let () = printf "%a and %t\n" (fun out v -> fprintf out "<%d>" v) 1 (fun out -> output_string out "then")
let () = print_endline (sprintf "%a%t" (fun () v -> sprintf "(%s)" v) "a" (fun () -> "b") ^ sprintf "")
let () = List.iter (printf "[%s %d]" "item") [ 1; 2 ]; ignore (printf "never %d")
let () = let buffer = Buffer.create 1 in bprintf buffer "%d-%a" 1 Buffer.add_string "two"; print_endline (Buffer.contents buffer)
let () = try ksprintf failwith "code %d" 7 with Failure text -> print_endline text

(* These run the Stdlib's own interpreter of formats. *)
let () = printf "%*d %F\n" 4 1 2.0
let log format = printf format
let () = log "%d %s\n" 1 "indirect"
let () = print_endline (Format.asprintf "@[<h>%d@ %s@]" 1 "boxed")
