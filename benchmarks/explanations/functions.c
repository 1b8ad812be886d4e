/* Functions whose safety depends on their parameters. A line "// inputs:" names the entry that follows,
 * with the values worth trying for each parameter, and for each global that is to vary. */
#include <assert.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

static int16_t samples[64];
static uint8_t flash[256];
static uint8_t page[64];

// inputs: count=0,1,8,16,32,33,64,100 stride=0,1,2,3,4,8
int32_t strided_peak(int count, int stride)
{
    int32_t peak = 0;
    for (int i = 0; i < count; i++)
        if (samples[i * stride] > peak)
            peak = samples[i * stride];
    return peak;
}

// inputs: offset=0,16,128,200,250,256 length=0,1,16,64,65,128
void flash_read(size_t offset, size_t length)
{
    memcpy(page, flash + offset, length);
}

// inputs: first=-1,0,10,32,63 count=0,1,16,32,64,65
int32_t window_average(int first, int count)
{
    int32_t sum = 0;
    for (int i = 0; i < count; i++)
        sum += samples[first + i];
    return sum / count;
}

// inputs: clock=0,1000000,16000000,72000000 baud=0,300,9600,115200,268435456
uint16_t uart_divisor(uint32_t clock, uint32_t baud)
{
    uint32_t divisor = clock / (16 * baud);
    assert(divisor >= 1 && divisor <= 0xffff);
    return (uint16_t)divisor;
}

// inputs: word=0,0xdeadbeef position=0,4,24,31,32 width=0,1,8,31,32
uint32_t extract_field(uint32_t word, unsigned position, unsigned width)
{
    uint32_t mask = (1u << width) - 1;
    return (word >> position) & mask;
}

// inputs: year=1900,2000,2024 month=0,1,2,12,13 day=1,15,31
int day_of_year(int year, int month, int day)
{
    static const uint8_t days[12] = {31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31};
    int leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    assert(day <= days[month - 1] + (month == 2 && leap));
    for (int m = 1; m < month; m++)
        day += days[m - 1] + (m == 2 && leap);
    return day;
}

static uint8_t screen[32 * 16];

// inputs: x=-1,0,5,31 y=0,7,15,16 pitch=16,32,33
void set_pixel(int x, int y, int pitch)
{
    screen[y * pitch + x] = 1;
}

// inputs: left=0,8,30 top=0,10,15 width=1,4,24,32 height=0,1,6,16
void fill_rectangle(int left, int top, int width, int height)
{
    for (int row = top; row < top + height; row++)
        memset(&screen[row * 32 + left], 0xff, (size_t)width);
}

// inputs: length=0,1,15,16,17,31,32,40
void to_hex(int length)
{
    static char text[33];
    char *out = text;
    for (int i = 0; i < length; i++) {
        *out++ = "0123456789abcdef"[page[i] >> 4];
        *out++ = "0123456789abcdef"[page[i] & 15];
    }
    *out = '\0';
}

struct ring {
    uint8_t data[16];
    unsigned head;
};
static struct ring ring;
unsigned ring_capacity = 16;

// inputs: count=0,1,16,17,100 ring_capacity=0,1,8,16,17,32
void ring_fill(unsigned count)
{
    struct ring *r = &ring;
    while (count--) {
        r->data[r->head] = (uint8_t)count;
        r->head = (r->head + 1) % ring_capacity;
    }
}

// inputs: rows=0,1,4,10,70000 columns=0,1,4,10,70000 row=0,3,9 column=0,3,9
int matrix_probe(int rows, int columns, int row, int column)
{
    int *cells = calloc((size_t)(rows * columns), sizeof *cells);
    if (!cells)
        return -1;
    int value = cells[row * columns + column];
    free(cells);
    return value;
}

// inputs: raw=0,512,4095,65535 gain=1,1000,40000,600000 range=0,1024,4096
int32_t adc_to_millivolts(uint16_t raw, int32_t gain, int32_t range)
{
    return raw * gain / range;
}

// inputs: bit=-1,0,31,100,255,256,1000
void bitmap_set(int bit)
{
    static uint32_t bitmap[8];
    bitmap[bit / 32] |= 1u << (bit % 32);
}

// inputs: header=0,4,8,20 payload=0,10,42,54,58,62
size_t build_packet(size_t header, size_t payload)
{
    static uint8_t packet[64];
    memset(packet, 0, header);
    memcpy(packet + header, flash, payload);
    packet[header + payload] = 0xc0;
    packet[header + payload + 1] = 0xde;
    return header + payload + 2;
}

int filter_taps = 8;

// inputs: position=0,3,7,15,40,63,64 filter_taps=1,4,8,16,17
int32_t fir_filter(int position)
{
    static const int8_t weights[16] = {1, 3, 7, 12, 18, 24, 29, 31, 31, 29, 24, 18, 12, 7, 3, 1};
    int32_t sum = 0;
    for (int tap = 0; tap < filter_taps; tap++)
        sum += weights[tap] * samples[position - tap];
    return sum;
}

// inputs: length=0,1,2,33,64,65,66
void reverse_page(int length)
{
    uint8_t *low = page, *high = page + length - 1;
    while (low < high) {
        uint8_t byte = *low;
        *low++ = *high;
        *high-- = byte;
    }
}

// inputs: count=0,1,50,64,65,200 key=0,7
int find_sample(int count, int key)
{
    int low = 0, high = count - 1;
    while (low <= high) {
        int middle = low + (high - low) / 2;
        if (samples[middle] == key)
            return middle;
        if (samples[middle] < key)
            low = middle + 1;
        else
            high = middle - 1;
    }
    return -1;
}

// inputs: count=0,1,10,63,64 position=0,1,9,63,64
void insert_sample(unsigned count, unsigned position)
{
    memmove(&samples[position + 1], &samples[position], (count - position) * sizeof samples[0]);
    samples[position] = 0;
}

// inputs: mode=0,1,2,3,4 ticks=0,1000,100000
uint32_t timer_period(unsigned mode, uint32_t ticks)
{
    static const uint16_t prescalers[4] = {0, 8, 64, 256};
    return ticks / prescalers[mode];
}

// inputs: value=-5,0,99,100,1000 low=0,10 high=10,100,1001 bins=1,10,16,20
void histogram_add(int value, int low, int high, int bins)
{
    static unsigned counts[16];
    counts[(value - low) * bins / (high - low)]++;
}

static uint16_t checksum(const uint8_t *data, size_t length)
{
    uint16_t sum = 0;
    for (const uint8_t *end = data + length; data != end; data++)
        sum = (uint16_t)(sum + *data);
    return sum;
}

// inputs: block=0,1,3,4,7,8 size=0,16,32,64
uint16_t block_checksum(unsigned block, unsigned size)
{
    return checksum(flash + block * size, size);
}

// inputs: length=0,1,15,16,47,48,63,64
size_t pad_to_block(size_t length)
{
    size_t padding = 16 - length % 16;
    for (size_t i = 0; i < padding; i++)
        page[length + i] = (uint8_t)padding;
    return length + padding;
}

// inputs: size=0,1,8,64,65 wanted=0,7,63
int scratch_copy(int size, int wanted)
{
    uint8_t scratch[size];
    memcpy(scratch, page, sizeof scratch);
    return scratch[wanted];
}

struct settings {
    uint8_t channels;
    uint8_t shift;
} settings = {4, 2};

// inputs: frame=0,3,15,16,31 settings.channels=0,1,2,4,8 settings.shift=0,2,31,32
int32_t mix_frame(uint8_t frame)
{
    int32_t sum = 0;
    for (int channel = 0; channel < settings.channels; channel++)
        sum += samples[frame * settings.channels + channel];
    return (sum / settings.channels) >> settings.shift;
}

// inputs: attempt=0,1,5,20,30,31 base=1,100,5000
int backoff_delay(int attempt, int base)
{
    int delay = base * (1 << attempt);
    return delay > 60000 ? 60000 : delay;
}

// inputs: value=0,9,999,1000,65535,4000000000 base=0,2,10,16,17
void format_number(uint32_t value, unsigned base)
{
    static char text[12];
    int length = 0;
    do {
        text[length++] = "0123456789abcdef"[value % base];
        value /= base;
    } while (value);
    text[length] = '\0';
}

/* Stands for the code that fills the buffers. */
extern volatile int16_t adc;

static void __attribute__((constructor)) acquire(void)
{
    for (int i = 0; i < 64; i++) {
        samples[i] = adc;
        page[i] = (uint8_t)adc;
    }
}
