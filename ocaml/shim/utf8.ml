(* The length of the well-formed sequence at [at], or 0. *)
let sequence_length text at =
  let byte offset =
    if at + offset < String.length text then Char.code text.[at + offset] else 0
  in
  let continues offset = byte offset land 0xC0 = 0x80 in
  let first = byte 0 and second = byte 1 in
  if first < 0x80 then 1
  else if first < 0xC2 || first > 0xF4 || not (continues 1) then 0
  else if first < 0xE0 then 2
  else if not (continues 2) then 0
  else if first < 0xF0 then
    if (first = 0xE0 && second < 0xA0) || (first = 0xED && second > 0x9F) then 0 else 3
  else if (first = 0xF0 && second < 0x90) || (first = 0xF4 && second > 0x8F) then 0
  else if continues 3 then 4
  else 0

let repair text =
  if String.for_all (fun byte -> byte < '\128') text then text
  else begin
    let repaired = Buffer.create (String.length text) in
    let at = ref 0 in
    while !at < String.length text do
      let length = sequence_length text !at in
      if length = 0 then Buffer.add_utf_8_uchar repaired (Uchar.of_char text.[!at])
      else Buffer.add_substring repaired text !at length;
      at := !at + max 1 length
    done;
    Buffer.contents repaired
  end
