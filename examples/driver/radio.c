#include "radio.h"

#include "board.h"

static uint8_t crc8(uint8_t crc, uint8_t byte)
{
    crc ^= byte;
    for (int bit = 0; bit < 8; bit++)
        crc = (uint8_t)(crc & 0x80 ? (crc << 1) ^ 0x07 : crc << 1);
    return crc;
}

bool radio_receive(struct frame *frame)
{
    if (!(radio_status & RADIO_FRAME_READY))
        return false;

    uint8_t length = radio_length;
    if (length > FRAME_SIZE) {
        radio_control = RADIO_FLUSH;
        return false;
    }

    uint8_t crc = 0;
    for (int i = 0; i < length; i++) {
        uint8_t byte = radio_fifo;
        frame->text[i] = (char)byte;
        crc = crc8(crc, byte);
    }
    frame->text[length] = '\0';
    frame->length = length;
    return crc == radio_fifo;
}
