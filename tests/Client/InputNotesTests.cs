using HierCache.Client.Output;
using HierCache.Client.Views;

namespace HierCache.Tests.Client;

public sealed class InputNotesTests
{
    [Fact]
    public void A_replay_says_how_its_trace_was_read_and_how_edges_were_assigned()
    {
        using var scratch = new Scratch();
        var trace = scratch.Write("uri,size,ip,pop\n/a,5,192.0.2.1,AMS\n/b,7,192.0.2.2,AMS\n");
        var scenario = $$"""
            levels: [{ name: edge, caches: 2, capacity: 1MB }]
            workload: { trace: '{{trace}}' }
            """;

        var note = Assert.Single(InputNotes.Of(Replays.Run(scenario).Input));

        const string Expected =
            "Read as csv: key=uri, size, client=ip, edge=pop. A sample key is '/a'. "
            + "2 clients, 1 site; edges assigned by logged site.";
        Assert.Equal(new Paragraph(Expected), note);
    }
}
