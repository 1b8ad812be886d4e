#ifndef RADIO_H
#define RADIO_H

#include <stdbool.h>
#include <stdint.h>

#define FRAME_SIZE 32

struct frame {
    char text[FRAME_SIZE];
    uint8_t length;
};

/* Fetches the next frame as a string. False if there is none, or it is damaged. */
bool radio_receive(struct frame *frame);

#endif
