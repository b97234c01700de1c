using System.IO.Hashing;
using System.Text;
using HierCache.Proxy.Bodies;
using HierCache.Proxy.Clients;
using HierCache.Proxy.Keys;
using HierCache.Proxy.Messages;
using HierCache.Proxy.Tree;

namespace HierCache.Proxy.Slices;

/// <summary>
/// What the caches hold at the URL of a sliced object: its fields, its length, and no body. It is collapsed on, aged
/// and revalidated like any response. It names one version, whose slices never change and so need no lifetime.
/// </summary>
internal sealed class Manifest
{
    // No origin can send these, because no field's name has a colon.
    private const string LengthField = ":length";
    private const string SliceSizeField = ":slice-size";

    /// <param name="head">That of a manifest, or of one of its slices.</param>
    public Manifest(ResponseHead head)
    {
        Head = head;
        Length = long.Parse(head.Fields[LengthField]!);
        SliceSize = long.Parse(head.Fields[SliceSizeField]!);
        Version = new ObjectVersion(
            head.Key,
            head.Variant.IsSecure,
            SlicePartition.OfObject(head.Variant.Partition),
            string.Join('\n', head.Variant.Values.Select(value => value ?? "\r")),
            Fingerprint()
        );
    }

    public ResponseHead Head { get; }

    /// <summary>The whole object's.</summary>
    public long Length { get; }

    public long SliceSize { get; }

    public long SliceCount => (Length + SliceSize - 1) / SliceSize;

    public ObjectVersion Version { get; }

    private string? Validator => Head.Fields["ETag"] ?? Head.Fields["Last-Modified"];

    /// <summary>Every hit asks this, so the fields are searched only if there is no body.</summary>
    public static bool Is(Response response) => response.Stream.Length == 0 && IsSliced(response.Head);

    /// <summary>Whether it is the head of a manifest or of a slice.</summary>
    public static bool IsSliced(ResponseHead head) => head.Fields[LengthField] is not null;

    public static Manifest Create(ResponseHead whole, long length, long sliceSize)
    {
        var fields = whole
            .Fields.Without("Content-Length")
            .With(new Field(LengthField, $"{length}"), new Field(SliceSizeField, $"{sliceSize}"));
        return new Manifest(new ResponseHead(whole.Key, whole.Variant, 200, fields, whole.Exchange));
    }

    public Response ToResponse() => new(Head, new EmptyBodyStream());

    /// <summary>The head as clients see it.</summary>
    public ResponseHead ToPublicHead() =>
        new(Head.Key, Head.Variant, 200, Head.Fields.Without(LengthField, SliceSizeField), Head.Exchange);

    public long IndexOf(long offset) => offset / SliceSize;

    public ByteRange RangeOf(long index) => new(index * SliceSize, Math.Min((index + 1) * SliceSize, Length), Length);

    /// <summary>Whether an origin's answer has bytes of this version (RFC 9111 section 3.4).</summary>
    public bool IsSameVersion(ResponseHead answer) =>
        answer.Status is 200 or 206
        && (answer.Fields["ETag"] ?? answer.Fields["Last-Modified"]) == Validator
        && answer.Fields["Content-Encoding"] == Head.Fields["Content-Encoding"];

    /// <summary>Takes it out of the caches on a client's path. Its slices are left to be evicted.</summary>
    public async Task RemoveAsync(ProxyServices proxy, ClientRequest client)
    {
        using var walk = new TreeWalk(proxy, client.Detach().AsNoCache(), client.Edge);
        await walk.RemoveAllAsync(head => IsSliced(head) && new Manifest(head).Version == Version);
    }

    // With the tags, so that the slices in use have every tag that their manifest can be purged by.
    private UInt128 Fingerprint()
    {
        var fields = Head.Fields;
        string?[] traits = [$"{Length} {SliceSize}", Validator, fields["Content-Encoding"], fields["Vary"]];
        var text = string.Join('\n', traits.Concat(Head.Tags));
        return XxHash128.HashToUInt128(Encoding.UTF8.GetBytes(text));
    }
}
