// A field that is named like that of an event handle is not kept by a call that updates a ghost field in it.
module 0x7::ghost_field_under_guid {
    struct Serial has drop { number: u8 }
    spec Serial { ghost uses: num; }
    struct Ticket has drop { guid: Serial }

    fun punch(ticket: &mut Ticket) { spec { update ticket.guid.uses = ticket.guid.uses + 1; } }
    spec punch { pragma opaque; ensures ticket.guid.uses == old(ticket.guid.uses) + 1; }

    fun twice(ticket: &mut Ticket) { punch(ticket); punch(ticket) }
    spec twice { ensures ticket.guid.uses == old(ticket.guid.uses) + 2; }

    fun bad_unused(ticket: &mut Ticket) { punch(ticket) }
    spec bad_unused { ensures ticket.guid.uses == old(ticket.guid.uses); }
}
