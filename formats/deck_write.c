/* Punches a module as Assembler XF does: ESD, TXT, RLD and END cards, blank where unused. */
#include "formats/deck.h"

#include "base/codepage.h"
#include "base/endian.h"
#include "formats/deck_layout.h"

typedef struct Punch {
    const ObjectModule *object;
    Buffer *cards;
    uint32_t sequence;
} Punch;

/* The card is valid until the next one is started. */
static uint8_t *start_card(Punch *punch, const char *type)
{
    uint8_t *card = buffer_extend(punch->cards, CARD_LENGTH);
    card[0] = OBJECT_CARD_MARK;
    ebcdic_put_field(card + CARD_TYPE_AT, CARD_LENGTH - CARD_TYPE_AT, str_from(type));
    uint32_t number = ++punch->sequence;
    for (size_t column = CARD_LENGTH; column-- > CARD_SEQUENCE_AT; number /= 10)
        card[column] = (uint8_t)(EBCDIC_ZERO + number % 10);
    Str id = name_str(&punch->object->deck_id);
    ebcdic_put_field(card + CARD_SEQUENCE_AT, id.length, id);
    return card;
}

static void punch_verbatim(Punch *punch, Bytes card)
{
    size_t length = MIN(card.length, (size_t)CARD_LENGTH);
    buffer_add(punch->cards, card.data, length);
    buffer_fill(punch->cards, EBCDIC_BLANK, CARD_LENGTH - length);
}

static void put_symbol(uint8_t *item, const ExternalSymbol *symbol)
{
    name_to_ebcdic(&symbol->name, item);
    item[ESD_TYPE_AT] = (uint8_t)symbol->type;
    store_be24(item + ESD_ADDRESS_AT, symbol->address);
    if (esd_is_reference(symbol->type))
        return;
    store_be24(item + ESD_LENGTH_AT, symbol->type == ESD_LD ? symbol->id : symbol->length);
    if (symbol->type == ESD_XD)
        item[ESD_FLAGS_AT] = symbol->alignment ? symbol->alignment - 1 : 0;
    else if (symbol->type != ESD_LD && (esd_mode_flags(symbol) || symbol->rmode))
        item[ESD_FLAGS_AT] = esd_mode_flags(symbol);
}

/* A card gives only its first number, so a gap in the numbers starts another card. */
static void punch_symbols(Punch *punch)
{
    uint8_t *card = NULL;
    size_t count = 0;
    EsdId next_id = 0;
    VECTOR_EACH (symbol, &punch->object->symbols) {
        bool numbered = symbol->type != ESD_LD;
        if (!card || count == ESD_ITEMS_PER_CARD ||
            (numbered && next_id && symbol->id != next_id)) {
            card = start_card(punch, "ESD");
            count = next_id = 0;
        }
        if (numbered && !next_id)
            store_be16(card + CARD_ID_AT, (uint16_t)symbol->id);
        if (numbered)
            next_id = symbol->id + 1;
        put_symbol(card + CARD_DATA_AT + count++ * ESD_ITEM_LENGTH, symbol);
        store_be16(card + CARD_COUNT_AT, (uint16_t)(count * ESD_ITEM_LENGTH));
    }
}

static void punch_text(Punch *punch)
{
    uint8_t *card = NULL;
    size_t count = 0;
    EsdId section = 0;
    GuestAddr next = 0;
    VECTOR_EACH (run, &punch->object->text) {
        for (size_t done = 0; done < run->bytes.length;) {
            GuestAddr address = run->address + (GuestAddr)done;
            if (!card || count == CARD_DATA_LENGTH || run->section != section || address != next) {
                card = start_card(punch, "TXT");
                store_be24(card + CARD_ADDRESS_AT, address);
                store_be16(card + CARD_ID_AT, (uint16_t)run->section);
                count = 0;
            }
            size_t step = MIN(run->bytes.length - done, CARD_DATA_LENGTH - count);
            memcpy(card + CARD_DATA_AT + count, run->bytes.data + done, step);
            count += step;
            done += step;
            store_be16(card + CARD_COUNT_AT, (uint16_t)count);
            section = run->section;
            next = address + (GuestAddr)step;
        }
    }
}

static void punch_relocations(Punch *punch)
{
    uint8_t *card = NULL;
    RldPacker packer = {0};
    VECTOR_EACH (relocation, &punch->object->relocations) {
        if (!card || !rld_pack(&packer, relocation)) {
            card = start_card(punch, "RLD");
            packer = (RldPacker){.data = card + CARD_DATA_AT, .capacity = CARD_DATA_LENGTH};
            rld_pack(&packer, relocation);
        }
        store_be16(card + CARD_COUNT_AT, (uint16_t)packer.length);
    }
}

static void punch_end(Punch *punch)
{
    const ObjectModule *object = punch->object;
    uint8_t *card = start_card(punch, "END");
    if (object->entry_section) {
        store_be24(card + CARD_ADDRESS_AT, object->entry_address);
        store_be16(card + CARD_ID_AT, (uint16_t)object->entry_section);
    } else {
        name_to_ebcdic(&object->entry_name, card + END_NAME_AT);
    }
}

static bool fits_cards(const ObjectModule *object, Diagnostics *diag)
{
    VECTOR_EACH (symbol, &object->symbols) {
        if (symbol->id > LARGEST_ESD_ID)
            return diag_fail(diag, object->origin, "a deck holds at most %d external symbols",
                             LARGEST_ESD_ID);
        if (symbol->address > LARGEST_ADDRESS || symbol->length > LARGEST_ADDRESS ||
            (uint64_t)symbol->address + symbol->length > LARGEST_ADDRESS + 1)
            return diag_fail(diag, object->origin, "'%s' lies beyond the 16 MB that a deck holds",
                             symbol->name.text);
    }
    return true;
}

bool deck_write(const ObjectModule *object, Buffer *cards, Diagnostics *diag)
{
    if (!fits_cards(object, diag))
        return false;
    Punch punch = {.object = object, .cards = cards};
    VECTOR_EACH (card, &object->leading)
        punch_verbatim(&punch, *card);
    punch_symbols(&punch);
    punch_text(&punch);
    VECTOR_EACH (card, &object->embedded)
        punch_verbatim(&punch, *card);
    punch_relocations(&punch);
    punch_end(&punch);
    return true;
}
