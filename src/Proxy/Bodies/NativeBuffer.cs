using System.Runtime.InteropServices;

namespace HierCache.Proxy.Bodies;

/// <summary>
/// Bytes that are appended in blocks from the system's allocator. A full cache drops bodies as fast as it takes them,
/// and the garbage collector would copy each twice and hold as much garbage as there is data. Not thread-safe.
/// </summary>
internal unsafe struct NativeBuffer(long? expectedLength)
{
    private const int BlockBytes = BodyStream.BlockBytes;

    private nint[] _blocks = new nint[BlocksFor(expectedLength ?? 1)];

    public long Length { get; private set; }

    public void Append(ReadOnlySpan<byte> bytes)
    {
        if (Length + bytes.Length > expectedLength)
            throw new IOException("the body is longer than its Content-Length");

        while (!bytes.IsEmpty)
        {
            var block = (int)(Length / BlockBytes);
            var used = (int)(Length % BlockBytes);
            if (used == 0)
                Allocate(block);

            var count = Math.Min(bytes.Length, BlockBytes - used);
            bytes[..count].CopyTo(new Span<byte>((byte*)_blocks[block] + used, count));
            bytes = bytes[count..];
            Length += count;
        }
    }

    /// <summary>Appends a whole block, or the last of the expected length, for the caller to fill.</summary>
    public Span<byte> AppendBlock()
    {
        var offset = Length;
        Allocate((int)(offset / BlockBytes));
        Length = Math.Min(offset + BlockBytes, expectedLength ?? long.MaxValue);
        return BlockAt(offset);
    }

    /// <summary>The offset must be that of a block's start.</summary>
    public readonly Span<byte> BlockAt(long offset) =>
        new((byte*)_blocks[offset / BlockBytes], (int)Math.Min(BlockBytes, Length - offset));

    /// <summary>Copies as much as it has and as fits, and returns how much.</summary>
    public readonly int CopyTo(long offset, Span<byte> destination)
    {
        ArgumentOutOfRangeException.ThrowIfNegative(offset);
        var total = (int)Math.Clamp(Length - offset, 0, destination.Length);
        var copied = 0;
        while (copied < total)
        {
            var start = (int)((offset + copied) % BlockBytes);
            var count = Math.Min(total - copied, BlockBytes - start);
            var block = (byte*)_blocks[(offset + copied) / BlockBytes];
            new ReadOnlySpan<byte>(block + start, count).CopyTo(destination[copied..]);
            copied += count;
        }

        return total;
    }

    /// <summary>Gives back the unused end of the last block. Nothing may be appended afterwards.</summary>
    public readonly void Trim()
    {
        var used = (nuint)(Length % BlockBytes);
        if (expectedLength is not null || used == 0)
            return;

        // Shrinking in place would leave a gap of an odd size behind every small body.
        ref var last = ref _blocks[Length / BlockBytes];
        var exact = NativeMemory.Alloc(used);
        NativeMemory.Copy((void*)last, exact, used);
        NativeMemory.Free((void*)last);
        last = (nint)exact;
    }

    public void Free()
    {
        var full = (int)Math.Min(Length / BlockBytes, _blocks.Length);
        foreach (var block in _blocks.AsSpan(..full))
            BlockPool.Return(block);
        foreach (var block in _blocks.AsSpan(full..))
            NativeMemory.Free((void*)block);
        _blocks = [];
    }

    private static long BlocksFor(long length) => (length + BlockBytes - 1) / BlockBytes;

    private void Allocate(int block)
    {
        if (block == _blocks.Length)
            Array.Resize(ref _blocks, 2 * block);
        var size = Math.Min(BlockBytes, (expectedLength - Length) ?? BlockBytes);
        _blocks[block] = size == BlockBytes ? BlockPool.Rent() : (nint)NativeMemory.Alloc((nuint)size);
    }
}
