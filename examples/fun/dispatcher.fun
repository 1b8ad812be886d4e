// A packet dispatcher. The input is a policy and a frame:
//
//   Arrival(Policy(Open | Guarded | Closed, mtu), Frame(Unicast | Broadcast | Multicast, payload))
//   payload ::= Vlan(id, payload) | Arp(Request | Reply) | Ip4(ttl, length, transport)
//             | Ip6(hops, length, transport)
//   transport ::= Tcp(port, Syn | Ack | Fin | Rst) | Udp(port) | Icmp(type) | Tunnel(payload)
//
// Handlers are functions kept in tables, so which calls happen depends on the packet.
//
//   chukji slice dispatcher.fun --result 'Deliver(Ssh, _)'

let mode = input.Arrival.Policy in
let mtu = input.Arrival.Policy.2 in
let frame = input.Arrival.2 in
let cast = frame.Frame in

let drop reason = Drop(reason) in
let is_open = case mode of Open -> True | _ -> False end in
let is_unicast = case cast of Unicast -> True | _ -> False end in

// A service has a handler for new connections and one for established ones.
let web = Service(fun _ -> Deliver(Web, New), fun _ -> Deliver(Web, Known)) in
let tls = Service(fun _ -> Deliver(Tls, Handshake), fun _ -> Deliver(Tls, Known)) in
let ssh =
  Service(
    fun _ -> if is_open then Deliver(Ssh, New) else Challenge(Ssh),
    fun _ -> Deliver(Ssh, Known)) in
let mail =
  Service(
    fun version -> case version of V4 -> Greylist(Mail) | V6 -> Deliver(Mail, New) end,
    fun _ -> Deliver(Mail, Known)) in
let ephemeral = Service(fun _ -> drop Unsolicited, fun _ -> Deliver(Client, Known)) in
let nothing = Service(fun _ -> if is_open then Reject(Refused) else drop Filtered, fun _ -> drop Stray) in

let service_at port =
  if port == 80 then web
  else if port == 443 then tls
  else if port == 22 then ssh
  else if port == 25 then mail
  else if 49152 <= port then ephemeral
  else nothing in

let tcp family segment =
  let service = service_at segment.Tcp in
  case segment.Tcp.2 of
  | Syn -> if is_unicast then service.Service family else drop Spoofed
  | Ack -> service.Service.2 family
  | Fin -> Close(Orderly)
  | Rst -> Close(Abrupt)
  | _ -> drop BadFlags
  end in

let dns _ = if is_open then Deliver(Dns, Recursive) else Deliver(Dns, Local) in
let dhcp network =
  case network of
  | V4 -> if is_unicast then Deliver(Dhcp, Renewal) else Deliver(Dhcp, Discovery)
  | V6 -> drop WrongFamily
  end in
let ntp _ = Deliver(Ntp, Known) in
let discovery _ = case cast of Multicast -> Deliver(Mdns, New) | _ -> drop Stray end in
let unreachable _ = if is_unicast then Reject(PortUnreachable) else drop Stray in

let udp carrier datagram =
  let target = datagram.Udp in
  let handler =
    if target == 53 then dns
    else if target == 67 then dhcp
    else if target == 123 then ntp
    else if target == 5353 then discovery
    else unreachable in
  handler carrier in

let icmp over message =
  let kind = message.Icmp in
  let echo = case over of V4 -> 8 | V6 -> 128 end in
  if kind == echo then (if is_unicast then Answer(Echo) else drop Amplification)
  else if kind == 3 then Notify(Unreachable)
  else if kind == 11 then Notify(Expired)
  else drop UnknownType in

// A filter gives Pass or a verdict of its own.
let alive header = if header.Header <= 1 then Reject(TimeExceeded) else Pass in
let fits header = if mtu < header.Header.2 + 18 then Reject(TooBig) else Pass in
let whole header = if header.Header.2 < 20 then drop Runt else Pass in
let refuse _ = drop Lockdown in
let filters =
  case mode of
  | Open -> Then(alive, Done)
  | Guarded -> Then(alive, Then(fits, Then(whole, Done)))
  | _ -> Then(refuse, Done)
  end in
let rec screen chain packet proceed =
  case chain of
  | Done -> proceed ()
  | Then(filter, later) ->
      let verdict = filter packet in
      case verdict of Pass -> screen later packet proceed | _ -> verdict end
  end in

let rec dispatch payload =
  let route ip transport =
    case transport of
    | Tcp(_, _) -> tcp ip transport
    | Udp(_) -> udp ip transport
    | Icmp(_) -> icmp ip transport
    | Tunnel(inner) -> if is_open then dispatch inner else drop NoTunnels
    | _ -> drop UnknownTransport
    end in
  case payload of
  | Vlan(id, tagged) -> if id < 4095 then dispatch tagged else drop BadTag
  | Arp(operation) -> case operation of Request -> Answer(Address) | _ -> Learn(Address) end
  | Ip4(ttl, length, body) -> screen filters Header(ttl, length) (fun _ -> route V4 body)
  | Ip6(hops, size, next) -> screen filters Header(hops, size + 20) (fun _ -> route V6 next)
  | _ -> drop UnknownProtocol
  end in

dispatch frame.Frame.2
