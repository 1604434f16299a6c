// An enum that holds a function which returns that enum is cyclic data, and is refused.
// flag: --witness-runs=0
module 0x7::streams {
    enum Stream has drop { End, More { head: u8, tail: ||Stream has drop } }

    fun is_over(stream: &Stream): bool { stream is Stream::End }
}
