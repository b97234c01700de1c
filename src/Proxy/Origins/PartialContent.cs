using HierCache.Proxy.Messages;

namespace HierCache.Proxy.Origins;

/// <summary>What an origin's 206 tells of the whole response.</summary>
internal static class PartialContent
{
    // Many origins announce ranges only on a 200.
    private static readonly Field OffersRanges = new("Accept-Ranges", "bytes");

    public static ResponseHead AsWhole(ResponseHead partial)
    {
        var fields = partial.Fields.Without("Content-Range", "Content-MD5", "Content-Digest").With(OffersRanges);
        return new ResponseHead(partial.Key, partial.Variant, 200, fields, partial.Exchange);
    }
}
