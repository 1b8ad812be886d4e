/* The registers of a radio-controlled fan. The linker script gives each its address. */
#ifndef BOARD_H
#define BOARD_H

#include <stdint.h>

extern volatile uint8_t radio_status;
extern volatile uint8_t radio_length; /* of the frame that waits in the FIFO */
extern volatile uint8_t radio_fifo;
extern volatile uint8_t radio_control;
extern volatile uint16_t tacho_period; /* in microseconds; 0 while the fan stands still */
extern volatile uint16_t pwm_compare;

#define RADIO_FRAME_READY 0x01
#define RADIO_FLUSH 0x80
#define PWM_TOP 999

#endif
