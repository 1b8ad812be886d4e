static short samples[64];
unsigned char shift = 2;

int peak(int count, unsigned char stride)
{
    if (count < 0 || count > 100)
        return 0;
    return samples[(unsigned char)(count * stride)] >> shift;
}
