#ifndef FAN_H
#define FAN_H

#include <stdint.h>

#define MAX_RPM 6000

void fan_set_speed(int32_t rpm);

/* One step of the controller. */
void fan_regulate(void);

#endif
