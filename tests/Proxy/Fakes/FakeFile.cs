using System.Collections.Concurrent;
using System.Net.Http.Headers;
using System.Text;

namespace HierCache.Tests.Proxy.Fakes;

/// <summary>A static file at a <see cref="FakeOrigin"/>. It counts the bytes that the proxy reads of it.</summary>
internal sealed class FakeFile(int length)
{
    private const string Letters = "abcdefghijklmnopqrstuvwxyz";

    private readonly ConcurrentDictionary<int, string> _contents = [];
    private long _sent;
    private int _open;

    /// <summary>Each version has other bytes, and an ETag of its own.</summary>
    public int Version { get; set; } = 1;

    public string Content => ContentOf(Version);

    public string[] Fields { get; set; } = [FakeOrigin.Fresh];

    /// <summary>The field that names a version.</summary>
    public Func<int, string> Validator { get; set; } = version => $"ETag: \"{version}\"";

    public bool AnnouncesRanges { get; set; } = true;

    /// <summary>The range that it sends for the one that is asked for. Null sends the whole, as a 200.</summary>
    public Func<Range, Range?> Reinterpret { get; set; } = range => range;

    /// <summary>The first body to reach this offset breaks off there.</summary>
    public int? BreaksAt { get; set; }

    public long Sent => Volatile.Read(ref _sent);

    /// <summary>The bodies that the proxy has not closed.</summary>
    public int Open => Volatile.Read(ref _open);

    public string ContentOf(int version) =>
        _contents.GetOrAdd(version, seed => new string(new Random(seed).GetItems<char>(Letters, length)));

    public HttpResponseMessage Answer(Seen seen) => Answer(seen, Version);

    public HttpResponseMessage Answer(Seen seen, int version)
    {
        var validator = Validator(version);
        var current = validator.Split(": ")[1];
        string[] fields = [.. Fields, validator, "Content-Type: video/mp4"];
        if (seen["If-None-Match"] == current)
            return FakeOrigin.Status(304, "", fields);

        var asked = (seen["If-Range"] ?? current) == current ? RangeOf(seen["Range"]) : null;
        if (asked?.Start.Value >= length)
            return FakeOrigin.Status(416, "", $"Content-Range: bytes */{length}");
        if (asked is null || Reinterpret(asked.Value) is not { } range)
            return Send(200, version, ..length, AnnouncesRanges ? [.. fields, "Accept-Ranges: bytes"] : fields);

        var place = $"Content-Range: bytes {range.Start.Value}-{range.End.Value - 1}/{length}";
        return Send(206, version, range, [.. fields, place]);
    }

    // Like many object stores, it answers several ranges with the whole.
    private Range? RangeOf(string field)
    {
        if (!RangeHeaderValue.TryParse(field, out var parsed) || parsed.Ranges.ToList() is not [var only])
            return null;
        if (only.From is not { } first)
            return (length - (int)only.To)..length;
        return (int)first..(int)Math.Min(only.To + 1 ?? length, length);
    }

    private HttpResponseMessage Send(int status, int version, Range range, string[] fields)
    {
        Interlocked.Increment(ref _open);
        var bytes = Encoding.Latin1.GetBytes(ContentOf(version)[range]);
        var content = new StreamContent(new CountedBody(this, bytes, range.Start.Value));
        content.Headers.ContentLength = bytes.Length;
        return FakeOrigin.Create(status, content, fields);
    }

    private sealed class CountedBody(FakeFile file, byte[] bytes, int start) : MemoryStream(bytes)
    {
        public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default)
        {
            var untilBreak = file.BreaksAt - start - Position;
            if (untilBreak == 0)
            {
                file.BreaksAt = null;
                throw new IOException("the connection was reset");
            }

            var count = Read(buffer.Span[..(int)Math.Min(buffer.Length, untilBreak > 0 ? untilBreak.Value : Length)]);
            Interlocked.Add(ref file._sent, count);
            return new(count);
        }

        protected override void Dispose(bool disposing)
        {
            if (CanRead)
                Interlocked.Decrement(ref file._open);
            base.Dispose(disposing);
        }
    }
}
